name: blank
