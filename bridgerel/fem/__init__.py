"""The finite-element bent and its campaign. The only user of OpenSeesPy."""
