"""Records written by hand, for the code that shows them."""


def beat(t, rr=1000, ok=True, **fields):
    known = {"hr": 60_000 / rr, "nep": 0.44, "cvrr": 5.2, "rsap": 1234.0, "breath": 14.8}
    values = known if ok else dict.fromkeys(known)
    return {"type": "beat", "t": t, "rr": rr, "ok": ok, "state": None, "stressed": None} | values | fields


def beats(start_s, end_s, **fields):
    """One a second, filling this stretch."""
    return [beat(1000 * second, **fields) for second in range(start_s + 1, end_s + 1)]


def at(second, record_type, **fields):
    return {"type": record_type, "t": 1000 * second} | fields
