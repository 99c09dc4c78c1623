"""From many windows to a better hull, and following her roll period as her loading changes."""
