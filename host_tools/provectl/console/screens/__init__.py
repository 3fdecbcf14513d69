"""The five screens. Each has `draw(console)`, which fills a page."""
