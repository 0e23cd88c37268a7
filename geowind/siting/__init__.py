"""Where turbines can stand. Areas come from polygons in an equal-area plane, so no grid size changes them."""
