"""The word for a verdict on some kinds of test."""

from collections.abc import Iterable

from emclab.kinds.registry import KINDS
from emclab.kinds.wording import VERDICTS


def verdict_word(verdict: str, kind_names: Iterable[str] = ()) -> str:
    """A kind's own word if the verdict is on that kind alone, and otherwise the usual one."""
    words = {str(KINDS[name].verdict_words.get(verdict, VERDICTS[verdict])) for name in kind_names}
    return words.pop() if len(words) == 1 else str(VERDICTS[verdict])
