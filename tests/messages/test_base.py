import pytest

from onboard.messages.base import changed
from onboard.messages.report import Motion, Report, SpectrumReport
from onboard.reporting.draft import SeaFields, SpectrumFields


def test_a_misspelt_field_is_an_error():
    assert changed(Motion(pitch_rms_deg=1), roll_rms_deg=2) == Motion(pitch_rms_deg=1, roll_rms_deg=2)
    with pytest.raises(TypeError, match="Motion has no field 'rol_rms_deg'"):
        changed(Motion(), rol_rms_deg=2)


@pytest.mark.parametrize(("draft", "message"), [(SeaFields, Report), (SpectrumFields, SpectrumReport)])
def test_every_key_of_a_draft_is_a_field(draft, message):
    assert draft.__annotations__.keys() <= message.model_fields.keys()
