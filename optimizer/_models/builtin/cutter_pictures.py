PLACES = {"small": "small end", "middle": "middle", "large": "large end"}


def draw(model, design):
    return []
