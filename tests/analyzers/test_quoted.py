"""Patterns with input that `re.escape` has quoted."""

import contextlib
import itertools

import pytest

HEAD = "import re\ndef handle(word: str, text: str):\n    quoted = re.escape(word)\n    "
TEXTS = ["", "a", "A", "a b", "b a", "(", "a|b", "?:", "\\", "1", "ab", "\ud800"]


def derived_for(derive, line, **options):
    return derive(HEAD + line, [{"word": "a", "text": "a b"}], **options)


@pytest.mark.parametrize(
    "line",
    [
        "re.search(quoted, text, re.I).end()",
        "1 // len(re.compile('(' + quoted + ')', flags=re.M).match(text)[1])",
        r"1 // len(re.findall(rf'\b{quoted}\b', text))",
        r"re.search(r'(?i)(?:(^)|\s)(?P<w>%s)(?!\w)' % quoted, text)[1] + 'a'",
        "re.split('{0}|[,;]{0}'.format(quoted), text)[1][0]",
        r"re.sub(f'({quoted})', r'<\1>', text)[3]",
        "re.sub(quoted, lambda found: found[0][0], text)",
        "try:\n        re.match(f'{quoted} ', text).end()\n    except KeyError:\n        pass",
    ],
)
def test_it_accepts_just_what_the_target_takes(derive, line):
    derived = derived_for(derive, line)
    assert derived.result.verdict == "proved", derived.reasons
    exec(derived.source, target := {})
    for word, text in itertools.product(TEXTS, repeat=2):
        harmless = False
        with contextlib.suppress(Exception):
            target["handle"](word, text)
            harmless = True
        assert derived.accepts({"word": word, "text": text}) == harmless, (word, text)


@pytest.mark.parametrize(
    "pattern",
    [
        "word",
        "quoted + word",
        "quoted[:3]",
        "quoted.lower()",
        "f'{quoted:.3}'",
        "f'{quoted!r}'",
        "f'({quoted})+'",
        "f'{quoted}?'",
        "f'[{quoted}]'",
        "f'(?<={quoted})'",
        "f'(?x)#{quoted}'",
        "'\\\\' + quoted",
        "'(a)\\\\1' + quoted",
        "'a{' + quoted + '}'",
        "quoted if text else word",
        "quoted, re.X",
    ],
)
def test_any_other_pattern_from_the_input_is_open(derive, pattern):
    assert derived_for(derive, f"re.compile({pattern}).search(text)").result.verdict == "partial"


def test_a_long_word_in_a_long_text_costs_their_product(derive):
    derived = derived_for(derive, "re.search(quoted, text, re.I)", max_steps=1_000_000)
    assert derived.accepts({"word": "a" * 20, "text": "a" * 200_000})
    assert not derived.accepts({"word": "a" * 20_000 + "b", "text": "a" * 200_000})
