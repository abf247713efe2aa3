"""What topics share to make pages, charts, report sections and API routes."""

from estimation.engine.parts import Parts

PARTS = Parts(pages=("dashboard", "chart_routes"), api=("api",))
