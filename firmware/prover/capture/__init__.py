"""From edge stamps to gated, interpolated passes."""
