"""The look of every workbook. A style is a few of these words, such as "money total"."""

from typing import Any

NAVY = "#1F3A5F"
GREY = "#5F6B7A"
RULE = "#C9D1DB"
RED = "#B3261E"
GREEN = "#1E6B3C"
SERIES = (NAVY, "#D9822B", "#2A9D8F", "#8E5EA2", "#B3261E", "#7A8793", "#5B9BD5")

FONT = {"font_name": "Calibri", "font_size": 10}

STYLES: dict[str, dict[str, Any]] = {
    "general": {},
    "text": {"num_format": "@"},
    "whole": {"num_format": "0"},
    "count": {"num_format": "#,##0"},
    "money": {"num_format": "#,##0.00"},
    "rounded": {"num_format": "#,##0"},
    "change": {"num_format": "+#,##0;-#,##0;0"},
    "decimal": {"num_format": "0.00"},
    "factor": {"num_format": "0.0000"},
    "rate": {"num_format": "0.000000"},
    "percent": {"num_format": "0.00%"},
    "impact": {"num_format": "+0.00%;-0.00%;0.00%"},
    "date": {"num_format": "yyyy-mm-dd"},
    "title": {"font_size": 16, "bold": True, "font_color": NAVY},
    "note": {"font_color": GREY},
    "heading": {"font_size": 12, "bold": True, "font_color": NAVY},
    "header": {
        "bold": True,
        "font_color": "#FFFFFF",
        "bg_color": NAVY,
        "text_wrap": True,
        "valign": "vcenter",
    },
    "tile": {
        "bg_color": "#EEF4FA",
        "align": "center",
        "valign": "vcenter",
        "left": 5,
        "shrink": True,
        "left_color": "#FFFFFF",
    },
    "headline": {"font_size": 18, "bold": True, "font_color": NAVY},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF9E5", "border": 1, "border_color": RULE},
    "live": {"bg_color": "#EEF4FA"},
    "total": {"bold": True, "top": 1, "top_color": NAVY},
    "ruled": {"bottom": 1, "bottom_color": RULE},
    "bad": {"bold": True, "font_color": RED},
    "caution": {"bold": True, "font_color": "#9A5B00"},
    "good": {"bold": True, "font_color": GREEN},
    "bold": {"bold": True},
    "wrap": {"text_wrap": True, "valign": "top"},
    "middle": {"valign": "vcenter"},
    "top": {"valign": "top"},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "centre": {"align": "center"},
    "indent": {"align": "left", "indent": 1},
}
