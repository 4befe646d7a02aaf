def draw(model, design):
    return []
