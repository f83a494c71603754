"""The size of the page. This imports nothing, so that laying out a paper needs no plotting library."""

TEXT_WIDTH_CM = 16.5
FIGURE_HEIGHT_CM = 20.5  # the most that leaves room for a caption, on A4 and on Letter
CM_PER_INCH = 2.54
