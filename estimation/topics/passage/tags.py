"""`{% load passage %}`: a day's method in words and in colour."""

from django import template

from estimation.topics.passage.sources import day_methods

register = template.Library()


@register.filter
def method_label(method: str) -> str:
    return day_methods()[method].label


@register.filter
def method_colour(method: str) -> str:
    return day_methods()[method].colour
