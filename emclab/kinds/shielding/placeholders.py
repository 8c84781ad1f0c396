"""Tells an entry from what people write where they have none: "Not given", "N/A", "无"."""

import re
import unicodedata

# These say that a value is missing, whatever else the clause holds.
_MISSING = (
    r"\b(?:not|never|isn t|aren t|wasn t)(?: yet| been)* (?:given|stated|specified|provided|supplied|"
    r"available|known|listed|mentioned|found|shown|declared|determined|defined|measured|tested|checked|"
    r"indicated|published|reported|recorded|documented|disclosed|described|quoted|entered|applicable|"
    r"in (?:the |this )?(?:data ?sheet|document))\b"
    r"|\b(?:does not|doesn t) (?:give|state|specify|say|list|mention|provide|apply)\b"
    r"|\b(?:no|none|nothing) (?:data|information|info|values?|entry|details?|figures?|given|stated|"
    r"specified|provided|available|listed)\b"
    r"|\bto (?:be (?:determined|confirmed|advised|announced|defined|decided|supplied|provided|added)"
    r"|follow)\b"
    r"|\b(?:n a|t ?b ?[acds]|unknown|unspecified|unstated|unavailable|missing)\b"
    r"|[未没无不]有?(?:提供|给出|说明|标明|标注|注明|列出|列明|提及|规定|记载|填写|测量|测试)"
    r"|(?:无|没有|缺少?)(?:此项|该项|相关)?(?:数据|资料|信息|内容|记录|此项|该项)"
    r"|未知|不详|不明(?!显)|不适用(?!于[^本该此])|不涉及|暂无|暂缺|缺失|待定|待补充?|待确[认定]|待查|待测"
)
# These say so only when they stand alone. "No special storage" is an entry.
_BARE = (
    r"\b(?:not (?:included|present|there|sure)|no|not|na|n [dsk]|nan|nil|none|null|nothing|absent|blank|"
    r"empty|omitted|pending|todo|undefined|later|(?:available )?(?:up)?on request|x+)\b"
    r"|没有|未[填给测见写标列注提载]明?|[无無缺空略否]"
)
# These add nothing to a placeholder, as in "none in the data sheet".
_FILLER = (
    r"\b(?:the|this|that|it|is|was|are|a|an|in|on|by|to|for|from|at|all|as|yet|here|item|value|data|sheet|"
    r"datasheet|document|maker|manufacturer|supplier|customer|device|product)\b"
    r"|数据表|数据手册|说明书|规格书|手册|厂家|厂商|制造商|客户|本项|此项|该项|本产品|本器件|[中里内的尚暂均于]"
)
# A place in the data sheet. Its number is no value.
_PLACE = (
    r"\b(?:pp?|pages?|sections?|tables?|clauses?|rev|ds)[-. ]*\d+(?:[-–.]\d+)*\b"
    r"|第 *\d[\d.]* *[页节章条]|表 *\d+"
)


def _only_words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def is_blank(text: str) -> bool:
    """Say whether the text is only punctuation, or words for "nothing"."""
    words = _only_words(unicodedata.normalize("NFKC", text))
    if not words:
        return True
    other_words, placeholder_count = re.subn(f"{_MISSING}|{_BARE}", " ", words)
    meaningful_words = re.sub(_FILLER, " ", other_words).strip()
    return placeholder_count > 0 and not meaningful_words


def gives_nothing(text: str) -> bool:
    """Say whether the text is blank, or starts by saying that the data sheet lacks the item."""
    if is_blank(text):
        return True
    folded_text = unicodedata.normalize("NFKC", text).casefold()
    statement = re.sub(_PLACE, " ", folded_text).lstrip(" .,;:(。-–—")
    # A place alone says where the item is given.
    if not _only_words(statement):
        return False
    if is_blank(statement):
        return True
    first_clause = _only_words(re.split(r"[;,(。]|\. ", statement)[0])
    missing_match = re.search(_MISSING, first_clause)
    if missing_match is None:
        return False
    # "12 kg with its tolerance not stated" has its value.
    has_value = re.search(r"\d", first_clause[: missing_match.start()])
    return not has_value
