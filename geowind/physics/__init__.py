"""Pure functions of wind, air and turbines."""
