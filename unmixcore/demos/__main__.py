from unmixcore.demos import FOLDER, demo_files

for file_name, content in demo_files().items():
    (FOLDER / file_name).write_bytes(content)
