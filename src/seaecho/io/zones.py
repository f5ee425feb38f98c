"""The time zone that a heading, a remark or a file's name states."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from seaecho.errors import InputError

Zone = Callable[[], tzinfo]  # called only for a time with no zone of its own, since it may refuse

# Hours ahead of UTC, for the names that mean one offset everywhere and all year.
_NAMES = {
    -10: "HST",
    -7: "PDT",
    -6: "MDT",
    -4: "EDT",
    0: "UTC GMT UT Z ZULU",
    2: "CEST MESZ SAST",
    3: "EEST",
    7: "WIB",
    8: "HKT SGT MYT PHT AWST",
    9: "JST KST",
    11: "AEDT",
    13: "NZDT",
}
HOURS_AHEAD = {name: hours for hours, names in _NAMES.items() for name in names.split()}
# These mean different things in different countries, or are also written in summer.
_UNSURE = "LOCAL(?:TIME)?|LS?T|[ABCEIMNP]ST|[AC]DT|[CE]ET|MEZ|AK[SD]T|A[CE]ST|NZST"
_LIKE_A_ZONE = (  # as in (BRT), (Asia/Tokio) or (Beijing)
    r"(?<=[ (\[_])(?:(?!START)[A-Z]{2,4}T\b|(?i:(?:a[a-z]+a|europe|pacific|us)/\w+)"
    r"|(?<=[(\[])(?i:(?!unix|posix|excel|matlab|julian|epoch|start|universal|date|year|month|day"
    r"|hour|min|sec))(?:(?i:\w+ (?:\w+ )?time)|[A-Z][a-z]{3,}(?=[)\]])))"
)
ZONE_LABEL = r"(?:time[ _]?zone|^\W*zone|\btz\b|(?:utc|gmt)[ _]offset)"


def zone_in(text: str, where: str, *, heading: bool = False) -> Zone | None:
    """The zone in a text. A `heading` is about time, so less is needed to tell a zone there."""
    # First an offset, as in UTC+8 or "time zone: -3"; then a region; then an abbreviation.
    text = re.sub(rf"(?i){ZONE_LABEL}[a-z_ ()]*[:=, ]+(?=[-+−]?\d)", " UTC", text).replace("−", "-")
    offset = r"([-+]) ?(0?\d|1[0-4])(?::?(00|30|45)|(\.5|\.75))?(?!\d|\.?\d*[_ ]?[mk]?hz)"
    prefix = r"(?<![a-z])(?:UTC|GMT|UT) ?" + (r"|(?<![\w-])" if heading else "")
    if match := re.search(f"(?i)(?:{prefix}){offset}", text):
        hours = int(match[2]) + int(match[3] or 0) / 60 + float(match[4] or 0)
        return lambda: timezone(timedelta(hours=-hours if match[1] == "-" else hours))
    for name in re.findall(r"[A-Z][a-z]+/[A-Z][\w/-]+", text):
        with suppress(KeyError, ValueError, OSError):
            region = ZoneInfo(name)
            return lambda: region
    words = re.findall("[A-Z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).upper())
    # An offset such as UTC8 or GMTm3, whose sign is in doubt.
    unsigned = re.findall(r"(?i)(?:UTC|GMT)(?:_?(?:p|m|plus|minus)_?)?0?[1-9]\d?(?![\d-])", text)
    known = [word for word in words if word in HOURS_AHEAD and (heading or word != "Z")]
    if known and not unsigned:
        return lambda: timezone(timedelta(hours=HOURS_AHEAD[known[0]]))
    unsure = unsigned + [word for word in words if re.fullmatch(_UNSURE, word)]
    unsure += re.findall(_LIKE_A_ZONE, text) if heading else []
    unsure += re.findall(rf"(?i){ZONE_LABEL} ?[:=]\W*(\w[\w/]*)", text)

    def refuse() -> tzinfo:
        raise InputError(
            f"{where} gives the time zone as {unsure[0]!r}, which is ambiguous. Write its offset "
            "there, as in UTC+8" + ", or its region, as in Europe/Madrid" * heading + "."
        )

    return refuse if unsure else None
