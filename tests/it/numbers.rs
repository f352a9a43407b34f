//! Telling the carrier from a number.

use otep::{Candidate, Check, detect};
use proptest::prelude::*;

/// As in `fedex ok, gls failed`.
fn ranking(number: &str) -> String {
    let words = detect(number).into_iter().map(|one| format!("{} {}", one.carrier(), one.check()));
    words.collect::<Vec<_>>().join(", ")
}

fn best(number: &str) -> Candidate {
    detect(number).into_iter().next().unwrap_or_else(|| panic!("{number} has no candidate"))
}

#[test]
fn each_format_is_its_carriers() {
    for (carrier, check, numbers) in [
        ("ups", Check::Ok, "1ZHIZ55E0555123451 K5551234560"),
        ("fedex", Check::Ok, "775123456781 555123456789017"),
        ("fedex", Check::Ok, "005551234567890123"),
        ("usps", Check::Ok, "9400555123456789012347 92001955512345678901234564"),
        ("usps", Check::Ok, "9300185551234567890122 940019555123456789012345678902"),
        ("usps", Check::Ok, "9155512345678901234567 55512345678901234565"),
        ("usps", Check::Ok, "55512345678901234567"),
        ("dhl", Check::Ok, "5551234566 55512345674"),
        ("dhl", Check::Ok, "555123456781"),
        ("canadapost", Check::Ok, "5551234567890123"),
        ("purolator", Check::Ok, "555123456785"),
        ("dpd", Check::Ok, "55512345678901C"),
        ("gls", Check::Ok, "555123456788"),
        ("laposte", Check::Ok, "8R55512345675"),
        ("ontrac", Check::Ok, "C15551234567894 D15551234567893"),
        ("ontrac", Check::Ok, "D55512345678900"),
        ("olddominion", Check::Ok, "77855512347"),
        ("awb", Check::Ok, "55512345675"),
        ("iso6346", Check::Ok, "KLVU5551235"),
        ("sscc", Check::Ok, "555123456789012348"),
        ("ups", Check::None, "1R55512345678901 1R55512345678901234567890123"),
        ("dhl", Check::None, "JVGL5551234567 JJD015551234567890123"),
        ("dhl", Check::None, "JJD555123456789012345 JVGL55512345678901234"),
        ("dhl", Check::None, "GM5551234567890123"),
        ("canadapost", Check::None, "555123456789012"),
        ("purolator", Check::None, "ABC555123456"),
        ("canpar", Check::None, "D555123456789012345678"),
        ("gls", Check::None, "55512345678 Z5K1W2QA"),
        ("postnl", Check::None, "3SKLMN555123456 2SK5551234567"),
        ("royalmail", Check::None, "555123456789012345A1F"),
        ("auspost", Check::None, "33ABC555123456789012345"),
        ("bpost", Check::None, "323255512345678901234567"),
        ("austrianpost", Check::None, "1055512345678901234567"),
        ("amazon", Check::None, "TBM555123456789 F5551234567"),
        ("lasership", Check::None, "LX15551234 1LS725551234567"),
        ("lasership", Check::None, "1LSCXAB55512345"),
        ("yodel", Check::None, "JD5551234567890123"),
        ("yunexpress", Check::None, "YT5551234567890123"),
        ("gofo", Check::None, "GFUS55512345678901"),
        ("landmark", Check::None, "LTN55512345N1"),
        ("speedee", Check::None, "SP555123456789012345"),
    ] {
        for number in numbers.split(' ') {
            let found = detect(number).into_iter().find(|one| one.carrier() == carrier);
            assert_eq!(found.map(|one| one.check()), Some(check), "{carrier} {number}");
        }
    }
}

#[test]
fn a_wrong_check_digit_ranks_last_and_is_not_refused() {
    assert_eq!(ranking("1Z999AA10123456785"), "ups failed");
    assert_eq!(ranking("775123456781"), "fedex ok, dhl failed, gls failed");
    assert_eq!(ranking("55512345678"), "gls none, dhl failed, awb failed");
}

#[test]
fn the_narrower_format_goes_first() {
    assert_eq!(ranking("00340555123456789014"), "dhl ok, sscc ok, usps ok");
    assert_eq!(ranking("LX555123453US"), "s10 ok");
    assert_eq!(ranking("LX123456789US"), "s10 failed");
    assert_eq!(ranking("XA555123453FR"), "chronopost ok, s10 ok");
    assert_eq!(ranking("55512345678901"), "dpd none, dhl none");
}

#[test]
fn the_number_is_taken_out_of_a_barcode() {
    for (barcode, carrier, number) in [
        ("420837029400555123456789012347", "usps", "9400555123456789012347"),
        ("]C1420837021234\u{1d}9400555123456789012347", "usps", "9400555123456789012347"),
        ("(420) 83702 9400555123456789012347", "usps", "9400555123456789012347"),
        ("9655500000000000000000775123456781", "fedex", "775123456781"),
        ("35550000000000007751234567810201", "fedex", "775123456781"),
        ("9655500555123456789017", "fedex", "555123456789017"),
        ("%008370205551234567890101276W", "dpd", "05551234567890"),
    ] {
        let found = best(barcode);
        assert_eq!((found.carrier(), found.number(), found.check()), (carrier, number, Check::Ok));
    }
}

#[test]
fn usps_is_asked_for_a_smartpost_number_in_full() {
    let found = detect("61290555123456789014");
    let asked: Vec<_> = found.iter().map(|one| (one.carrier(), one.number())).collect();
    assert_eq!(asked, [("fedex", "61290555123456789014"), ("usps", "9261290555123456789014")]);
}

#[test]
fn spelling_does_not_matter() {
    for typed in [
        " 1z 999 aa1 01 2345 6784\r\n",
        "1Z-999-AA1-01-2345-6784",
        "1Z.999.AA1.0123456784.",
        "１Ｚ９９９ａａ１\u{3000}０１２３４５６７８４",
        "\u{feff}1Z999AA1\u{a0}0123\u{2013}456784\u{200b}",
        "]C01Z999AA10123456784",
        "#1Z999AA10123456784",
    ] {
        assert_eq!(detect(typed), detect("1Z999AA10123456784"), "{typed:?}");
    }
}

#[test]
fn a_hyphen_stays_where_it_belongs() {
    assert_eq!(ranking("555-1234 5678"), "awb failed");
    assert_eq!(best("555-12345675").number(), "555-12345675");
    assert_eq!(best("1LS7-1550-11234567-1").number(), "1LS7155011234567-1");
}

#[test]
fn a_post_is_known_by_its_country() {
    assert_eq!(best("RR555123453GB").source(), Some("royalmail"));
    assert!(best("RR555123453GB").tracking_url().unwrap().contains("royalmail.com"));
    assert_eq!(
        (best("RR555123453JP").source(), best("RR555123453JP").tracking_url()),
        (None, None)
    );
    assert_eq!(best("XA555123453FR").source(), Some("laposte"));
    assert_eq!(ranking("RR555123453QQ"), "");
}

#[test]
fn other_text_has_no_candidate() {
    for text in
        ["", "-", "]", "]é", "12345678", "hello", "1Z999AA1012345678é", "1Z999AA1/0123456784"]
    {
        assert_eq!(ranking(text), "", "{text}");
    }
}

proptest! {
    #[test]
    fn candidates_are_in_order_and_their_numbers_are_plain(text in "[]0-9 é-]{0,4}[0-9]{8,30}[A-Z]?") {
        let found = detect(&text);
        prop_assert!(found.is_sorted_by_key(Candidate::check));
        for one in found {
            prop_assert!(one.number().bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-'));
        }
    }
}
