"""Which pixels have a colour, given the red, green and blue of an image."""

import numpy as np


def white(r, g, b):
    return np.minimum(np.minimum(r, g), b) > 195


def magenta(r, g, b):
    return (r > g + 70) & (b > g + 70) & (abs(r - b) < 40)


def green(r, g, b):
    return (g > r + 50) & (g > b + 70)


def yellow(r, g, b):
    return (r > 190) & (g > 160) & (b < 140)


def lavender(r, g, b):
    return (b > r + 45) & (r > 125) & (g > r)


def red(r, g, b):
    return (r > g + 80) & (r > b + 80)


def blue(r, g, b):
    return (b > r + 90) & (b > g + 50)


def beside_the_robot(colour):
    return lambda r, g, b: colour(r, g, b) & (np.arange(r.shape[1]) < 410)
