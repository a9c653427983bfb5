//! Cut-off, corrupt and oversized files get a message that says where, and never a panic.

use super::encode::Item::{Byte, Int, Number};
use super::*;

#[track_caller]
fn assert_refused(bytes: &[u8], expected: &[&str]) {
    let message = read(bytes, Format::Rhino, 1.0).unwrap_err().to_string();
    assert!(expected.iter().all(|part| message.contains(part)), "{message}");
}

/// `item` with its first integer that is `old` changed.
fn changed(mut item: Item, old: i32, new: i32) -> Item {
    *item.leaves().into_iter().find(|leaf| matches!(leaf, Int(value) if *value == old)).unwrap() = Int(new);
    item
}

#[test]
fn a_file_cut_off_anywhere_says_so() {
    for version in [4, 80] {
        let bytes = File::new(version).with(sheet()).bytes();
        (1..bytes.len()).for_each(|end| assert_refused(&bytes[..end], &["cut off"]));
    }
}

#[test]
fn another_kind_of_file_is_named() {
    assert_refused(b"", &["empty"]);
    assert_refused(b"ISO-10303-21;", &["not a Rhino file"]);
    assert_refused(&File::new(1).with(sheet()).bytes(), &["Rhino 1"]);
}

#[test]
fn a_false_count_names_its_object_and_byte() {
    let file = |sheet| File::new(80).styled(sheet, 8, Style { name: "roof", ..Style::default() }).bytes();
    assert_refused(&file(changed(sheet(), 6, 2_000_000_000)), &["object 1 `roof`, byte ", "does not fit"]);
    assert_refused(&file(changed(sheet(), 6, 5)), &["no surface", "`roof`", "need 6 control points"]);
    assert_refused(&file(changed(quadrant_wall(), 3, 99)), &["`roof`", "limit of 40"]);
}

fn quadrant_wall() -> Item {
    summed(quadrant(), line([0.0; 3], [0.0, 0.0, 1.0]), [0.0; 3])
}

#[test]
fn an_invalid_face_is_named_and_the_others_are_read() {
    let mut brep = Brep::default().ball(0.0, 1.0, false);
    brep.face(sheet(), false, vec![square([77; 4])]);
    let model = model(File::new(80).with(brep.object()));
    assert_solid(&model, 4.0 * PI / 3.0);
    assert!(matches!(model.notes(), [note] if note.contains("object 1, face 2") && note.contains("edge")));
}

#[test]
fn an_edge_far_from_its_trim_is_noted() {
    let mut brep = Brep::default();
    let edge = brep.edge(circle([0.0, 0.0, 2.0], 30.0), [0.0, 1.0], [0, 0]);
    brep.face(level(0.0), false, vec![vec![(circle([0.0; 3], 3.0), edge, false)]]);
    assert!(model(File::new(80).with(brep.object())).notes()[0].contains("face 1: an edge is 2.000 mm off its trim"));
}

#[test]
fn a_changed_coordinate_fails_its_checksum() {
    let mut bytes = File::new(80).with(sheet()).bytes();
    let at = bytes.windows(8).position(|word| word == 6.0_f64.to_le_bytes()).unwrap();
    bytes[at + 5] ^= 1;
    assert!(read(&bytes, Format::Rhino, 1.0).unwrap().notes()[0].contains("checksum"));
}

#[test]
fn nesting_and_growth_are_limited() {
    let deep = (0..70).fold(quadrant(), |inner, _| polycurve(vec![inner]));
    assert_refused(&File::new(80).with(revolved(deep, 0.0, false)).bytes(), &["nested more than 64"]);

    let member = |id| Style { id, ..Style::default() };
    let circular = File::new(80).block(9, "loop", &[1], None).styled(shifted(9, 1.0, 1.0), 0x1000, member(1));
    assert_refused(&circular.with(shifted(9, 1.0, 0.0)).bytes(), &["block `loop`", "defined by itself"]);

    let mut file = File::new(80).block(100, "level", &[1], None).styled(sheet(), 8, member(1));
    for level in 1..50 {
        file = file.block(100 + level, "level", &[2 * level, 2 * level + 1], None);
        file = (0..2).fold(file, |file, k| file.styled(shifted(99 + level, 1.0, 1.0), 0x1000, member(2 * level + k)));
    }
    assert_refused(&file.with(shifted(149, 1.0, 0.0)).bytes(), &["more than 100000 faces"]);

    let long = polyline(&(0..3000).map(|k| [f64::from(k), f64::from(k % 2)]).collect::<Vec<_>>());
    assert_refused(&File::new(80).with(summed(long.clone(), long, [0.0; 3])).bytes(), &["5000000 control points"]);
}

/// Changes a few values, which keeps the chunks whole; and now and then any byte.
fn mutated(file: File, random: &mut fastrand::Rng) -> Vec<u8> {
    const INTEGERS: [i32; 9] = [0, 1, 2, 3, 4, -1, 41, 1000, i32::MAX];
    const NUMBERS: [f64; 12] = [0.0, 1.0, -1.0, 0.5, 3.0, 7.0, 1e-9, 1e-300, 1e9, 1e29, -1e308, f64::NAN];
    let (version, mut items) = (file.version, file.items());
    let (mut wide, mut narrow): (Vec<_>, Vec<_>) =
        items.leaves().into_iter().partition(|leaf| matches!(leaf, Int(_) | Number(_)));
    for _ in 0..random.usize(1..4) {
        let leaves = if random.u8(..4) == 0 { &mut narrow } else { &mut wide };
        match random.choice(leaves.iter_mut()).unwrap() {
            Int(value) => *value = random.choice(INTEGERS).unwrap(),
            Number(value) if random.bool() => *value = random.choice(NUMBERS).unwrap(),
            Number(value) => *value += (random.f64() - 0.5) * 10_f64.powi(random.i32(-12..2)),
            Byte(value) => *value ^= 1 << random.u8(..8),
            _ => {}
        }
    }
    let mut bytes = items.file(version);
    if random.u8(..8) == 0 {
        *random.choice(bytes.iter_mut()).unwrap() = random.u8(..);
    }
    bytes
}

/// Set `UNKNOT_FUZZ_ROUNDS` for a longer run.
#[test]
fn mutated_rhino_files_are_read_and_written_or_refused() {
    let rounds = std::env::var("UNKNOT_FUZZ_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    let (mut accepted, mut refused) = (0, 0);
    for round in 0..rounds {
        let mut random = fastrand::Rng::with_seed(round);
        let version = random.choice(VERSIONS).unwrap();
        let hollow = Brep::default().ball(0.0, 5.0, false).ball(1.0, 2.0, true).object();
        let wall = extrusion(vec![polyline(&[[0.0, 0.0], [3.0, 0.0], [3.0, 4.0]])], None, [0, 0], true);
        let objects = [tube(), link(), pennant(), hollow, sheet(), quadrant_wall(), wall];
        for file in objects.into_iter().map(|object| File::new(version).with(object)).chain([assembly(version)]) {
            let bytes = mutated(file, &mut random);
            let format = [Format::Step, Format::Iges, Format::Stl][round as usize % 3];
            let outcome =
                std::panic::catch_unwind(|| crate::write(&[read(&bytes, Format::Rhino, 1.0)?], format, 1.0, ""));
            match outcome.unwrap_or_else(|_| panic!("round {round} panics")) {
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > rounds && refused > rounds, "{accepted} accepted and {refused} refused");
}
