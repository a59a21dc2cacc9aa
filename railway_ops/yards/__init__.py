"""A station's yard on the screen: the drawing, the `{% yard %}` tag and the station's page."""
