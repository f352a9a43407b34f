//! `otep detect`.

use crate::otep;

#[test]
fn json_has_one_line_for_each_number_as_it_was_given() {
    let run =
        otep(&["detect", "--json", "1z999aa10123456784", "-"], "\u{feff}555-12345678\r\n\nhi");
    assert_eq!(
        run.out,
        r#"{"number":"1z999aa10123456784","candidates":[{"carrier":"ups","check":"ok"}]}
{"number":"555-12345678","candidates":[{"carrier":"awb","check":"failed"}]}
{"number":"hi","candidates":[]}
"#
    );
    assert_eq!((run.status, run.err.as_str()), (0, ""));
}

#[test]
fn a_person_gets_the_name_and_the_link() {
    assert_eq!(
        otep(&["detect"], "1Z999AA10123456784\nhi\u{1b}\n").out,
        "1Z999AA10123456784
  ups  UPS (1Z number)  check digit ok  https://www.ups.com/track?tracknum=1Z999AA10123456784
hi
  no known carrier has numbers like it
"
    );
}

#[test]
fn input_with_no_lines_is_a_wrong_call() {
    let run = otep(&["detect"], "1".repeat(70_000));
    assert_eq!(run.status, 2);
    assert!(run.err.contains("one number a line"), "{}", run.err);
}
