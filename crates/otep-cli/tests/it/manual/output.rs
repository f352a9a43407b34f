//! Comparing what a page shows with what was printed.

pub fn has_error(shown: &str) -> bool {
    shown.lines().any(|line| line.starts_with("error: ") || line.starts_with("error["))
}

/// Whether `printed` is `shown`, in which `…` stands for any text.
pub fn matches(shown: &str, printed: &str, times_vary: bool) -> bool {
    let (shown, printed) = (normalise(shown, times_vary), normalise(printed, times_vary));
    fits(&shown, &printed) || fits(&messages_first(&shown), &messages_first(&printed))
}

/// A terminal mixes standard error with standard output, so a page may show messages anywhere.
fn messages_first(text: &str) -> String {
    let starts = ["note: ", "warning: ", "error: "];
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_by_key(|line| !starts.iter().any(|start| line.starts_with(start)));
    lines.join("\n")
}

fn fits(shown: &str, printed: &str) -> bool {
    let mut parts = shown.split('…');
    let Some(mut rest) = printed.strip_prefix(parts.next().unwrap()) else { return false };
    let Some(last) = parts.next_back() else { return rest.is_empty() };
    for part in parts {
        let Some((_, after)) = rest.split_once(part) else { return false };
        rest = after;
    }
    rest.ends_with(last)
}

fn normalise(text: &str, times_vary: bool) -> String {
    let mut text = text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    if times_vary {
        for weekday in ["Tue ", "Wed ", "Thu ", "Fri ", "Sat ", "Sun "] {
            text = text.replace(weekday, "Mon ");
        }
        text = text.replace(|letter: char| letter.is_ascii_digit(), "0");
    }
    text
}

#[test]
fn only_what_a_page_leaves_open_may_differ() {
    assert!(matches("a…c…e\n", "abcde", false));
    assert!(!matches("a…c…e", "abde", false));
    assert!(!matches("a…c", "abcd", false));
    assert!(!matches("a", "a\nb", false));
    assert!(matches("note: b\na", "a\nnote: b", false));
    assert!(!matches("b\na", "a\nb", false));
    assert!(matches("Mon 09:15 delivered", "Sat 23:40 delivered", true));
    assert!(!matches("Mon 09:15 delivered", "Mon 09:16 delivered", false));
    assert!(!matches("Mon 09:15 delivered", "Mon 09:15 returned", true));
}
