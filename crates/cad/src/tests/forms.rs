//! Files as people save and type them give the same model as clean ones.

use super::seeds::*;
use super::*;

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let lines = |end: &str| text.replace('\n', end).into_bytes();
    vec![
        format!("\u{feff}{text}").into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        lines("\r\n"),
        lines("\r"),
        lines(""),
        lines("  \n\n"),
        format!("\n{}\u{1a}", text.trim_end()).into_bytes(),
        text.replace("Tür", "@@@").to_lowercase().replace("@@@", "Tür").into_bytes(),
    ]
}

#[test]
fn step_reads_the_same_however_it_is_saved() {
    let text = assembly();
    let mut forms = saved_forms(&text);
    forms.push(text.replace(',', " /* ; ' */ , ").replace('=', "\t= ").into_bytes());
    forms.push(text.replace("Tür", "T\\X2\\00FC\\X0\\r").replace("'seed'", "'Bob's seed'").into_bytes());
    for (k, form) in forms.iter().enumerate() {
        assert_eq!(read(form, Format::Step, 1.0).unwrap().faces(), step(&text).faces(), "form {k}");
    }
}

#[test]
fn iges_reads_the_same_however_it_is_saved() {
    let text = iges_file(GLOBAL, &WASHER);
    let mut forms = saved_forms(&text);
    forms.push(text.replace(',', "|").replace(';', "$").into_bytes());
    forms.push(iges_file(&GLOBAL.replace("1H,,1H;,", ",,"), &WASHER).into_bytes());
    forms.push(text.replace("3HTür", "4HTür").into_bytes());
    forms.push(text.lines().map(|line| line.trim_start().to_owned() + "\n").collect::<String>().into_bytes());
    let fortran = WASHER.map(|entity| entity.replace("10.", " 1.0D+001"));
    forms.push(iges_file(GLOBAL, &fortran.each_ref().map(String::as_str)).into_bytes());
    for (k, form) in forms.iter().enumerate() {
        assert_eq!(read(form, Format::Iges, 1.0).unwrap().faces(), iges(&text).faces(), "form {k}");
    }
}

const NAMES: [(&str, &str); 4] =
    [("cp1251", "Крышка"), ("gbk", "车门外板"), ("cp949", "자동차문짝"), ("cp932", "ソケット表面")];

#[test]
fn step_names_in_a_code_page() {
    for (page, name) in NAMES {
        let text = assembly().replace("Tür", name);
        let page: crate::CodePage = page.parse().unwrap();
        let model = read(&page.0.encode(&text).0, Format::Step, 1.0).unwrap();
        assert_eq!(model.faces(), step(&text).faces());
        assert!(model.notes().iter().any(|note| note.contains(&page.to_string()) && note.contains(name)));
    }
}

#[test]
fn iges_names_in_a_code_page_wherever_the_line_ends() {
    for ((page, name), lead) in NAMES.into_iter().flat_map(|case| (48..58).map(move |lead| (case, lead))) {
        let (page, name) = (page.parse::<crate::CodePage>().unwrap(), format!("{} {name}", "a".repeat(lead)));
        // The file is laid out with a stand-in for each byte of the name.
        let encoded = page.0.encode(&name).0;
        let stand_in = format!("{}H{}", encoded.len(), "@".repeat(encoded.len()));
        let entities = WASHER.map(|entity| entity.replace("3HTür", &stand_in));
        let text = iges_file(GLOBAL, &entities.each_ref().map(String::as_str));
        let mut next = encoded.iter();
        let bytes: Vec<u8> = text.bytes().map(|byte| if byte == b'@' { *next.next().unwrap() } else { byte }).collect();
        for named in [None, Some(page)] {
            assert_eq!(crate::read_encoded(&bytes, Format::Iges, 1.0, named).unwrap().faces()[0].name, name);
        }
    }
}
