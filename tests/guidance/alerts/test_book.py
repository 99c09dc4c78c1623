from datetime import UTC, datetime, timedelta

from onboard.guidance.alerts.book import AlertBook, Finding

START = datetime(2026, 2, 25, 6, tzinfo=UTC)


def update(book, second, raising=None, holding=None, unchecked=()):
    """The levels at which `roll` is found, by the exact thresholds and by the eased ones."""
    found = [{"roll": Finding("sea", level, "Rolling.")} if level else {} for level in (raising, holding or raising)]
    return book.update("aurora", START + timedelta(seconds=second), *found, unchecked).alerts


def test_it_stands_within_the_margin_and_clears_a_while_after_leaving_it():
    book = AlertBook(60)
    assert update(book, 0, None, "warning") == ()
    (raised,) = update(book, 10, "warning")
    assert update(book, 500, None, "warning") == update(book, 550) == (raised,)
    assert update(book, 560) == ()
    assert update(book, 570, "warning")[0].id != raised.id


def test_an_acknowledgement_lasts_until_the_level_rises():
    book = AlertBook(60)
    (first,) = update(book, 0, "warning")
    assert book.acknowledge("roll") is None
    assert book.acknowledge(first.id).alerts[0].acknowledged
    (held,) = update(book, 10, "warning", "alarm")
    assert (held.level, held.acknowledged) == ("warning", True)
    (risen,) = update(book, 20, "alarm")
    assert (risen.level, risen.acknowledged, risen.since) == ("alarm", False, START)
    assert book.acknowledge(first.id) is None
    book.acknowledge(risen.id)
    assert update(book, 70, "warning")[0].level == "alarm"
    (fallen,) = update(book, 80, "warning")
    assert (fallen.level, fallen.acknowledged) == ("warning", True)


def test_one_that_cannot_be_checked_stands_in_doubt():
    book = AlertBook(60)
    update(book, 0, "warning")
    update(book, 100, unchecked={"roll"})
    (held,) = update(book, 1000, unchecked={"roll"})
    assert (held.doubtful, held.text) == (True, "Rolling. Last known: it cannot be checked now.")
    (again,) = update(book, 1010, "warning")
    assert (again.id, again.doubtful, again.text) == (held.id, False, "Rolling.")
    assert update(book, 2810, unchecked={"roll"}) == ()


def test_ids_differ_after_a_restart_and_a_clock_set_back_does_not_keep_an_alert():
    book = AlertBook(60)
    assert update(book, 0, "warning")[0].id != update(AlertBook(60), 30, "warning")[0].id
    assert update(book, -86400)
    assert update(book, -86340) == ()
