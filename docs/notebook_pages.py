"""A MkDocs hook that shows each notebook as a page, with the outputs that are saved in it."""

from pathlib import PurePosixPath

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from nbconvert import MarkdownExporter


class NotebookPage(File):
    """A page that keeps its notebook's name, so that one link works here and on a git host."""

    def is_documentation_page(self) -> bool:
        return True


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for notebook in [file for file in files if file.src_uri.endswith(".ipynb")]:
        path = PurePosixPath(notebook.src_uri)
        markdown, resources = MarkdownExporter().from_filename(
            notebook.abs_src_path, resources={"output_files_dir": "img", "unique_key": path.stem}
        )
        for name, picture in resources["outputs"].items():
            files.append(File.generated(config, name, content=picture))
        files.append(File.generated(config, f"download/{path}", content=notebook.content_bytes))

        page = NotebookPage(
            notebook.src_uri, config.docs_dir, config.site_dir, config.use_directory_urls
        )
        page.content_string = markdown.replace(
            "\n\n", f"\n\n[Download this page as a notebook](download/{path})\n\n", 1
        )
        files.remove(notebook)
        files.append(page)
    return files
