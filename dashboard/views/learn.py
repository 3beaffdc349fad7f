"""Five short lessons, each round a live figure."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.lessons import KEY, LESSONS
from dashboard.session.state import remembered, settings

titles = {number: f"{number}. {lesson.TITLE}" for number, lesson in LESSONS.items()}
with st.sidebar:
    with st.container(key="lesson_list"):
        number = remembered(st.selectbox, "Lesson", KEY, 1, options=list(LESSONS), format_func=titles.get)
    LESSONS[number].sidebar()

with title_row(f"Lesson {number}: {LESSONS[number].TITLE}"):
    if number - 1 in LESSONS:
        st.button(
            "Previous",
            "lesson.previous",
            on_click=settings().update,
            args=({KEY: number - 1},),
            type="tertiary",
        )
    if number + 1 in LESSONS:
        forward = {KEY: number + 1}
        st.button(
            "Next lesson",
            "lesson.next",
            on_click=settings().update,
            args=(forward,),
            icon=":material/arrow_forward:",
            icon_position="right",
        )
    else:
        st.page_link("views/unmix.py", label="Now try your own data", icon=":material/arrow_forward:")
LESSONS[number].show()
