"""Streamlit pages, which only call the API and draw."""
