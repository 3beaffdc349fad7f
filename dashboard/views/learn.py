"""Five short lessons, each round a live figure."""

import streamlit as st

from dashboard.lessons import KEY, LESSONS
from dashboard.session.state import remembered

titles = {number: f"{number}. {lesson.TITLE}" for number, lesson in LESSONS.items()}
with st.sidebar:
    number = remembered(st.selectbox, "Lesson", KEY, 1, options=list(LESSONS), format_func=titles.get)
    LESSONS[number].sidebar()
st.title(f"Lesson {number}: {LESSONS[number].TITLE}", anchor=False)
LESSONS[number].show()
