"""What was learned, in plain words."""

from collections.abc import Iterator, Mapping

from onboard.learning.learner import Lesson
from onboard.vessel.learned import LearnedHull
from onboard.vessel.response import Ship


def left_out(seconds: Mapping[str, float]) -> str:
    return ", ".join(f"{time / 3600:.1f} h {cause}" for cause, time in seconds.items()) or "nothing"


def _place(hull: LearnedHull, ship: Ship) -> str:
    if not ship.with_heave_at(hull.heave_from).installation.forward_spread_m:
        return "where it is configured"
    origin = "her table's origin" if ship.table_speeds else "amidships"
    along = f"{abs(hull.unit_forward_m):.1f} m {'forward' if hull.unit_forward_m >= 0 else 'aft'} of {origin}"
    return f"{along}, {abs(hull.unit_starboard_m):.1f} m to {'starboard' if hull.unit_starboard_m >= 0 else 'port'}"


def hull_facts(hull: LearnedHull, ship: Ship) -> Iterator[tuple[str, str]]:
    """`ship` is as configured."""
    yield "motion unit", _place(hull, ship)
    if hull.heave_from == "unit":
        sense = "leads" if hull.heave_lead_deg >= 0 else "lags"
        yield "heave filter", f"{sense} by {abs(hull.heave_lead_deg):.1f}° in a 10 s wave"
    if hull.roll_period_s and hull.roll_damping:
        given = f"{hull.learned_on.roll_period_s:.1f} s was configured" if hull.learned_on.roll_period_s else "none set"
        yield "roll", f"period {hull.roll_period_s:.1f} s ({given}), damping {hull.roll_damping:.0%} of critical"
    yield "speeds", "{:.0f} to {:.0f} kn shown; at others the intervals stay wide".format(*hull.speeds_kn)
    yield "scale", "from a radar or a reference" if hull.scale_known else "the model's: motions alone cannot fix it"


def lesson_facts(lesson: Lesson, ship: Ship) -> dict[str, str]:
    hull = lesson.hull
    better = f"misfit {hull.improvement:.0%} lower; {lesson.improved} of {lesson.held_back} watches fit better"
    earned = sum(hull.earned.values()) / len(hull.earned)
    return {
        **dict(hull_facts(hull, ship)),
        "bearings": f"not yet shown: {', '.join(lesson.unshown)} seas" if lesson.unshown else "all shown",
        "held back": better,
        "intervals": f"narrowed by {earned:.0%} of the most that learning can earn",
    }
