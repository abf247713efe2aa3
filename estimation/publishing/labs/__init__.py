"""The lists for the tag and scale labs, and the coastwide tag database's file."""
