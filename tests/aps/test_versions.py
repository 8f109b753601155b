"""The order of versions, and expressions on them."""

import subprocess

from hypothesis import example, given, settings
from hypothesis import strategies as st

from polycat.core.packages import expressions, versions
from tests.support.needs import program

PIECES = st.sampled_from(["0", "00", "1", "9", "10", ".", ".", "~", "+", "a", "Z", "rc"])
TEXTS = st.lists(PIECES, max_size=4).map("".join)


@settings(max_examples=250)
@given(TEXTS, TEXTS, TEXTS, TEXTS, TEXTS)
@example("", "", "0", "a", "a0")
@example(".", "0~", "", "", "")
@example("", "", "", "~", "")
def test_order_agrees_with_dpkg(start, left, right, left_release, right_release):
    a, b = (f"1{start}{left}", left_release or "0"), (f"1{start}{right}", right_release or "0")
    ours, theirs = versions.release_key(*a), versions.release_key(*b)
    verdict = "lt" if ours < theirs else "gt" if ours > theirs else "eq"
    command = [program("dpkg"), "--compare-versions", "-".join(a), verdict, "-".join(b)]
    assert subprocess.run(command, capture_output=True).returncode == 0, command


def test_versions_ascend():
    ascending = ["1.0~rc1", "1.0", "1.0.1", "1.0.1a", "1.9", "1.10", "1." + "9" * 40, "v1"]
    keys = list(map(versions.key, ascending))
    assert keys == sorted(set(keys))


def test_expressions():
    v, r = "/application/version", "/application/release"
    true_of_2_0_release_3 = [
        f"{v} > '2.0' or {v} = '2.0' and {r} >= '1'",
        f"{v} = '2.0' or {v} = '9' and {r} = '9'",
        f'{v}>="1.5.1"and {r}<10',
        f"{v} < 10 and {v} != '2' and {v} <= '2.00'",
        f"not({v} < '2.0') and (true or {r} = 1)",
        "true()",
        f"{v}='1'or{r}=3",
    ]
    false = [
        f"({v} = '2.0' or {v} = '9') and {r} = '9'",
        f"{v} > '2.0'",
        "not(true)",
        *("", "false", "true(", "true true", "true or", "not true", "(true", f"{v} = '2.0"),
        *(f"{v} == '2.0'", "/application/name = 'x'", f"'2.0' = {v}", f"{v} = {v}"),
        "(" * 3000 + "true" + ")" * 3000,
    ]
    for expression in true_of_2_0_release_3:
        assert expressions.holds(expression, "2.0", "3"), expression
    for expression in false:
        assert not expressions.holds(expression, "2.0", "3"), expression
