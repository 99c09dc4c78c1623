"""The Kalman wave-amplitude observer."""
