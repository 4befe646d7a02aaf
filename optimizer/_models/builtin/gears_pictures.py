def draw(m, d):
    return []
