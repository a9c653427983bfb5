use super::*;
use crate::polynomial::tests::polynomial;

fn exactly(polynomial: Polynomial<f64>) -> Polynomial<Interval> {
    polynomial.map(|&value| Interval::exactly(value))
}

/// About (x, 0).
fn circle(x: f64, radius: f64) -> Polynomial<Interval> {
    exactly(polynomial(&[(1.0, &[0, 0]), (1.0, &[1, 1]), (-2.0 * x, &[0]), (x * x - radius * radius, &[])]))
}

/// The distance from (x, 0) is `radius`, within `tolerance`.
fn ring(x: f64, radius: f64, tolerance: f64) -> Condition {
    let range = Interval::new((radius - tolerance).powi(2), (radius + tolerance).powi(2));
    Condition { polynomial: circle(x, 0.0), range }
}

const PLANE: [Interval; 2] = [Interval::new(-12.0, 12.0); 2];

fn ample() -> Budget {
    Budget::new(1 << 30)
}

fn triangle(base: f64, budget: &mut Budget) -> Feasibility<Vec<f64>> {
    feasible(&[ring(0.0, 3.0, 1e-3), ring(base, 4.0, 1e-3)], &PLANE, budget, |point| {
        ControlFlow::Break(Some(point.to_vec()))
    })
}

#[test]
fn the_tolerance_parts_proof_from_witness() {
    assert!(matches!(triangle(10.0, &mut ample()), Feasibility::Empty(_)));
    assert!(matches!(triangle(7.0021, &mut ample()), Feasibility::Empty(_)));
    let Feasibility::Found(point) = triangle(7.0019, &mut ample()) else { panic!("sides 3.001 and 4.001 reach") };
    assert!((point[0].hypot(point[1]) - 3.0).abs() <= 1.001e-3);
}

#[test]
fn nothing_is_proved_without_work_or_after_a_refusal() {
    assert_eq!(triangle(7.0021, &mut Budget::new(9000)), Feasibility::Unknown);
    let refused = feasible::<()>(&[ring(0.0, 3.0, 1e-3), ring(5.0, 4.0, 1e-3)], &PLANE, &mut ample(), |_| {
        ControlFlow::Continue(())
    });
    assert_eq!(refused, Feasibility::Unknown);
}

#[test]
fn a_double_root_is_isolated_and_a_curve_is_not() {
    let touching = roots(vec![circle(0.0, 3.0), circle(7.0, 4.0)], &PLANE, &mut ample());
    assert!(touching.finished && !touching.crowded && !touching.points.is_empty());
    assert!(touching.points.iter().all(|point| (point[0] - 3.0).hypot(point[1]) < 1e-5));

    let curve = roots(vec![circle(0.0, 3.0); 2], &PLANE, &mut ample());
    assert!(curve.crowded && !curve.points.is_empty());
    assert!(curve.points.iter().all(|point| (point[0].hypot(point[1]) - 3.0).abs() < 1e-5));
}

/// Products of two planes in each equation: the roots are the 2³ points where one plane of each meets.
#[test]
fn planted_roots_are_all_found() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut roots_planted = 0;
    for _ in 0..20 {
        let planes = [[(); 2]; 3].map(|pair| pair.map(|()| [(); 4].map(|()| f64::from(random.i32(-40..=40)))));
        let plane = |p: [f64; 4]| polynomial(&[(p[0], &[0]), (p[1], &[1]), (p[2], &[2]), (-p[3], &[])]);
        let equations = planes.map(|[a, b]| exactly(plane(a) * plane(b)));
        let found = roots(equations.to_vec(), &[Interval::new(-3.0, 3.0); 3], &mut ample());
        assert!(found.finished && !found.crowded);

        let planted = (0..8).filter_map(|choice: usize| {
            let chosen = |row: usize| planes[row][choice >> row & 1];
            nalgebra::Matrix3::from_fn(|row, column| chosen(row)[column])
                .lu()
                .solve(&nalgebra::Vector3::from_fn(|row, _| chosen(row)[3]))
        });
        let planted: Vec<_> = planted.filter(|root| root.amax() <= 3.0).collect();
        let same = |root: &nalgebra::Vector3<f64>, point: &Vec<f64>| (0..3).all(|k| (root[k] - point[k]).abs() < 1e-5);
        assert!(planted.iter().all(|root| found.points.iter().any(|point| same(root, point))));
        assert!(found.points.iter().all(|point| planted.iter().any(|root| same(root, point))));
        roots_planted += planted.len();
    }
    assert!(roots_planted >= 20, "{roots_planted}");
}
