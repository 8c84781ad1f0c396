"""Conducted and radiated emissions (clause 5). `assessment.assess` is the way in."""
