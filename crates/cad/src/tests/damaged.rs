//! Cut-off, corrupt and oversized files get a message that says where, and never a panic.

use super::seeds::*;
use super::styled::*;
use super::*;

#[track_caller]
fn assert_refused(text: &str, format: Format, expected: &[&str]) {
    let message = read(text.as_bytes(), format, 1.0).unwrap_err().to_string();
    assert!(expected.iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn a_file_cut_off_anywhere_says_so() {
    for (text, format, first) in [(can(), Format::Step, 14), (iges_file(GLOBAL, &WASHER), Format::Iges, 82)] {
        for end in (first..text.len() - 8).filter(|&end| text.is_char_boundary(end)) {
            assert_refused(&text[..end], format, &["line ", "cut off"]);
        }
    }
}

#[test]
fn another_kind_of_file_is_named() {
    assert_refused(" \n", Format::Step, &["empty"]);
    assert_refused("PK\u{3}\u{4}", Format::Step, &["compressed"]);
    assert_refused(&can(), Format::Iges, &["line 1", "not an IGES file"]);
    assert_refused(&iges_file(GLOBAL, &WASHER), Format::Step, &["line 1", "not a STEP file"]);
    assert_refused(&iges_file(GLOBAL, &[WASHER[1]]), Format::Iges, &["no surface", "1 × curve (type 100)"]);
    assert_refused("solid", Format::Stl, &["mesh"]);
}

#[test]
fn a_fault_in_step_names_its_line_and_entity() {
    let text = step_file("#50", &square(50));
    for (sound, faulty, expected) in [
        ("#54=", "#55=", ["line 18 (#50", "#54, which is not in the file"]),
        ("#54=", "#53=", ["line 24 (#53", "defined twice"]),
        ("(2.,3.,0.)", "(2.,3.,1E999)", ["line 24", "finite number"]),
        ("(2.,3.,0.)", "(2.,3.,1E300)", ["line 24 (#54", "no larger"]),
        ("(2.,3.,0.)", "(2,5,3,5,0,0)", ["line 24 (#54", "three coordinates"]),
        ("(2.,2.)", "(2.,-2.)", ["#50", "weight 3"]),
        ("(2,2),(2,2)", "(2,4000000000),(2,2)", ["#50", "need 4 knots"]),
        ("SURFACE(1,1", "SURFACE(999999999,1", ["#50", "limit of 40"]),
        ("(#53,#54)", "(#53)", ["#50", "differ in length"]),
        ("(#53,#54)", "(#53,#3)", ["#3 DIRECTION", "CARTESIAN_POINT is needed"]),
        ("(0.,3.,0.)", &"(".repeat(100_000), ["line 22", "nested"]),
    ] {
        assert_refused(&text.replace(sound, faulty), Format::Step, &expected);
    }
}

#[test]
fn a_fault_in_iges_names_its_line_and_entity() {
    for (entity, expected) in [
        (SHEET.replace("128,1,1", "128,2000000000,2000000000"), "it needs 2000000012 parameters"),
        (SHEET.replace("1.,1.,1.,1.", "1.,0.,1.,1."), "weight"),
        (SHEET.replace(';', ","), "not closed"),
        (SHEET.replacen("10.", "1O.", 1), "`1O.` is not a finite number"),
        ("144,7,0,0,0;".into(), "D7, which is not an entity"),
        ("514,2000000000,1;".into(), "it needs"),
    ] {
        assert_refused(&iges_file(GLOBAL, &[&entity]), Format::Iges, &["line 6 (D1 type", expected]);
    }
}

#[test]
fn circular_references_end() {
    let mapped = "#10=MAPPED_ITEM('',#11,#5);\n#11=REPRESENTATION_MAP(#5,#9);";
    let curve = "#10=SURFACE_OF_REVOLUTION('',#11,#5);\n#11=TRIMMED_CURVE('',#11,(0.),(1.),.T.,$);";
    for entities in ["#10=OFFSET_SURFACE('',#10,1.,.F.);", mapped, curve] {
        assert_refused(&step_file("#10", entities), Format::Step, &["defined by itself"]);
    }
    let unit = can().replace("PLANE_ANGLE_MEASURE(0.0174533),#7", "PLANE_ANGLE_MEASURE(1.),#6");
    assert_refused(&unit, Format::Step, &["defined by itself"]);
    let matrix = "0/3:124,1.,0.,0.,0.,0.,1.,0.,0.,0.,0.,1.,0.;";
    for entities in [
        vec!["102,1,1;", "122,1,0.,0.,1.;"],
        vec!["140,0.,0.,1.,1.,1;"],
        vec!["308,0,1Ha,1,3;", "408,1,0.,0.,0.;", "408,1,0.,0.,0.;"],
        vec![&format!("0/3:{SHEET}"), matrix],
    ] {
        assert_refused(&iges_file(GLOBAL, &entities), Format::Iges, &["defined by itself"]);
    }
}

#[test]
fn what_doubles_at_every_level_is_refused_before_it_is_expanded() {
    let level = |k: usize| {
        let (id, below) = (100 + 10 * k, if k == 0 { 9 } else { 90 + 10 * k });
        let [a, b, map] = [1, 2, 3].map(|n| id + n);
        format!(
            "#{id}=SHAPE_REPRESENTATION('',(#{a},#{b}),#8);#{a}=MAPPED_ITEM('',#{map},#5);#{b}=MAPPED_ITEM('',#{map},#5);#{map}=REPRESENTATION_MAP(#5,#{below});\n"
        )
    };
    let levels: String = (0..50).map(level).collect();
    assert_refused(&step_file("#50", &(square(50) + &levels)), Format::Step, &["more than 100000 faces"]);
    assert_refused(&step_file("#5", &levels), Format::Step, &["no surface"]);

    let mut curves = vec![WASHER[1].to_owned()];
    curves.extend((0..50).map(|k| format!("102,2,{0},{0};", 2 * k + 1)));
    curves.push("122,101,0.,0.,1.;".into());
    let curves: Vec<_> = curves.iter().map(String::as_str).collect();
    assert_refused(&iges_file(GLOBAL, &curves), Format::Iges, &["too often"]);
}

/// Changes a few of the tokens of `text`: mostly numbers and references, so that the syntax survives.
fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    const VALUES: [&str; 12] = ["0", "1", "2", "3", "-1", "7", "40", "1E-9", "1E-300", "1E29", "4000000000", ""];
    let is_number = |c: char| c.is_ascii_digit() || c == '.';
    let characters: Vec<_> = text.chars().collect();
    let mut tokens: Vec<String> =
        characters.chunk_by(|&a, &b| is_number(a) && is_number(b)).map(String::from_iter).collect();
    let numbers: Vec<_> = (0..tokens.len()).filter(|&k| tokens[k].starts_with(|c: char| c.is_ascii_digit())).collect();
    for _ in 0..random.usize(1..4) {
        let (number, any) = (numbers[random.usize(..numbers.len())], random.usize(..tokens.len()));
        match random.u8(..8) {
            0 => tokens[any] = random.choice(["", "(", ")", "'", ",", ";", "é", "\n", "/*", "H"]).unwrap().into(),
            1..4 => tokens[number] = random.choice(VALUES).unwrap().into(),
            _ => tokens[number] = tokens[numbers[random.usize(..numbers.len())]].clone(),
        }
    }
    tokens.concat()
}

/// Reads and writes the `files` that each round makes. Set `UNKNOT_FUZZ_ROUNDS` for a longer run.
fn fuzz(format: Format, files: impl Fn(&mut fastrand::Rng) -> Vec<String>) {
    let rounds = std::env::var("UNKNOT_FUZZ_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    let (mut accepted, mut refused) = (0, 0);
    for round in 0..rounds {
        if round % 100 == 0 {
            println!("round {round}: {accepted} files accepted and {refused} refused");
        }
        for text in files(&mut fastrand::Rng::with_seed(round)) {
            let outcome = std::panic::catch_unwind(|| {
                let models = [read(text.as_bytes(), format, 1.0)?];
                write(&models, [Format::Step, Format::Iges, Format::Obj][round as usize % 3], 1.0, "")
            });
            match outcome.unwrap_or_else(|_| panic!("round {round} panics on:\n{text}")) {
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > rounds && refused > rounds, "{accepted} accepted and {refused} refused");
}

#[test]
fn mutated_step_files_are_read_and_written_or_refused() {
    let ball = ring(100, [3.0, 0.0, 0.0], [1.0, 0.0, 0.0], [3.0, 4.0, 0.0]) + "#30=SPHERICAL_SURFACE('',#5,5.);";
    let ball = solid(&["'',(#101),#30,.T.", "'',(#100),#102,.T."], &ball);
    let turned =
        "#10=RECTANGULAR_TRIMMED_SURFACE('',#11,10.,80.,0.,70.,.T.,.T.);\n#11=SURFACE_OF_REVOLUTION('',#12,#13);
#12=ELLIPSE('',#5,3.,2.);\n#13=AXIS1_PLACEMENT('',#2,#4);";
    let rewritten = String::from_utf8(written(&iges(&styled_panels()), Format::Step)).unwrap();
    let seeds = [can(), assembly(), ball, step_file("#10", turned), crate_of_cans(), third_edition(), rewritten];
    fuzz(Format::Step, |random| seeds.iter().map(|text| mutated(text, random)).collect());
}

#[test]
fn mutated_iges_files_are_read_and_written_or_refused() {
    let swept = [
        "110,0.,0.,0.,0.,0.,1.;",
        "104,1.,0.,2.,0.,0.,-2.,0.,0.,1.,0.,-1.;",
        "120,1,3,0.,2.;",
        "118,1,3,1,0;",
        "140,1.,0.,0.,0.5,7;",
    ];
    let torn = creased(2.0);
    let torn = [&torn, WASHER[1], "141,1,1,1,1,3,1,1,3;", "143,1,1,1,5;", "142,0,1,3,3,2;", "144,1,0,1,0,9;"];
    let placed = [&IGES_CAN[..], &[LIFT, "184,2,37,45,0,41;", "0/41:430,37;", "7/41:402,1,43;"]].concat();
    let whole = [iges_file(GLOBAL, &WASHER), styled_panels()];
    fuzz(Format::Iges, |random| {
        let mut files: Vec<_> = whole.iter().map(|text| mutated(text, random)).collect();
        for entities in [&WASHER[..], &placed, &swept, &PANELS, &torn] {
            let changed = mutated(&entities.join("\t"), random);
            let is_entity = |entity: &&str| {
                entity.split_once(':').is_none_or(|(head, _)| head.contains('/'))
                    && entity.rsplit(':').next().unwrap().is_char_boundary(3)
            };
            files.push(iges_file(GLOBAL, &changed.split('\t').filter(is_entity).collect::<Vec<_>>()));
        }
        files
    });
}
