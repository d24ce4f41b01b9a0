//! Conversions through serde.

use rachis::Value;
use rachis::serde::{from_value, to_value};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Shape {
    Point,
    Circle(f64),
    Line(i8, i8),
    Label { text: String, size: Option<u128> },
}

#[derive(Deserialize, Debug)]
struct Tree(#[expect(dead_code)] Vec<Tree>);

#[test]
fn every_kind_of_variant_survives_a_trip_through_its_text() {
    let label = Shape::Label { text: "a b".into(), size: None };
    let shapes =
        BTreeMap::from([(7, vec![Shape::Point, Shape::Circle(1.5), Shape::Line(-1, 2), label])]);
    let text = "7 {Point {Circle 1.5} {Line {-1 2}} {Label {text {a b} size {}}}}";
    assert_eq!(to_value(&shapes).unwrap(), text);
    assert_eq!(from_value::<BTreeMap<u8, Vec<Shape>>>(&text.into()).unwrap(), shapes);
}

#[test]
fn bad_data_is_an_error() {
    let message = |text: &str| from_value::<Shape>(&text.into()).unwrap_err().to_string();
    assert_eq!(message("Circle wide"), "expected floating-point number but got \"wide\"");
    assert_eq!(message("Label {size 1}"), "missing field `text`");
    assert_eq!(message("a b c"), "expected Shape but got \"a b c\"");
    assert_eq!(message("Line {1 2 3}"), "invalid length 3, expected 2 elements in sequence");
    let endless = from_value::<Tree>(&Value::from("word")).unwrap_err();
    assert_eq!(endless.message(), "data nested too deeply: the limit is 128");
}
