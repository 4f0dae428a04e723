"""Taking outscored hits out of pepXML before it is parsed. With five ranks they are three quarters of the bytes."""

from gcpsm.psms.source import Score

THINNED = "gcpsm-outscored"
_OPEN, _CLOSE = b"<search_hit ", b"</search_hit>"


def thin(score: Score, piece: bytes) -> bytes:
    """`piece` with only each query's best hits, and a last element that counts the others.

    It is returned as it is unless every hit is written in the usual way.
    """
    needle = f'<search_score name="{score.name}" value="'.encode()
    head, *hits = piece.split(_OPEN)
    if (b"!" in piece and b"<!" in piece) or b"\0" in piece:
        return piece
    kept, removed, sign = [head], 0, 1 if score.higher_is_better else -1
    query: list[tuple[float, bytes]] = []
    for hit in hits:
        body, closed, after = hit.partition(_CLOSE)
        start = body.find(needle) + len(needle)
        try:
            value = sign * float(body[start : body.find(b'"', start)])
        except ValueError:
            return piece
        if start < len(needle) or not closed or value != value or b"spectrum_query" in body:
            return piece
        query.append((value, body))
        # Anything but white space after a hit ends the run of siblings, whatever it is.
        if after.strip():
            best = max(query)[0]
            winners = [text for own, text in query if own == best]
            kept += [_OPEN, (_CLOSE + _OPEN).join(winners), _CLOSE, after]
            removed += len(query) - len(winners)
            query = []
    body, _, end = b"".join(kept).rpartition(b"</")
    return body + f'<thinned {THINNED}="{removed}"/></'.encode() + end
