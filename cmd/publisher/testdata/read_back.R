# Usage: Rscript read_back.R FILE...
# Reads each CSV with readr and each XLSX with readxl, and writes its cells as text to FILE.read.
as_text <- function(cell) {
  if (is.na(cell)) "" else if (inherits(cell, "POSIXct")) format(cell, "%Y-%m-%dT%H:%M:%SZ", tz = "UTC")
  else if (is.numeric(cell)) format(cell, digits = 15, scientific = FALSE) else as.character(cell)
}
for (path in commandArgs(trailingOnly = TRUE)) {
  if (endsWith(path, ".csv")) {
    cells <- readr::read_csv(path, na = "", col_types = readr::cols(.default = "c"))
    stopifnot(nrow(readr::problems(cells)) == 0)
  } else {
    stopifnot(identical(readxl::excel_sheets(path), c("Data", "Dictionary")))
    cells <- readxl::read_xlsx(path, col_types = "list")
    cells[] <- lapply(cells, function(column) vapply(column, as_text, ""))
  }
  readr::write_csv(cells, paste0(path, ".read"), na = "")
}
