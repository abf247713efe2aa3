"""For add-ons: a module here with an `ANALYSIS` joins the product. See docs/extending.md."""
