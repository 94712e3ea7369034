package web

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/worksheet"
)

// downloadData answers /data/TABLE.FORMAT, and leads from /data/TABLE to the table's page.
func (s *site) downloadData(w http.ResponseWriter, r *request) error {
	file := r.PathValue("file")
	format := export.FormatNamed(strings.TrimPrefix(path.Ext(file), "."))
	if format == nil {
		if _, _, _, err := s.selectData(r, file); err != nil && path.Ext(file) != "" {
			return refuse(http.StatusNotFound, "There is no such file. A table comes as .csv, .xlsx, .parquet or .jsonl.")
		}
		r.query.Set("table", file)
		return s.showData(w, r)
	}
	data, workbook, _, err := s.selectData(r, strings.TrimSuffix(file, path.Ext(file)))
	if err != nil {
		return err
	}
	leave, err := s.exports.enter(r)
	if err != nil {
		return err
	}
	defer leave()
	return s.download(w, r, format.MediaType, export.FileNames(workbook)[data.Table.Sheet]+"."+format.Name, func(out io.Writer) error {
		if format == export.CSV {
			if err := markForExcel(out, r); err != nil {
				return err
			}
		}
		_, err := data.Export(r.Context(), s.DB, format, out)
		return err
	})
}

type dataLink struct{ Title, Address string }

// offerDownloads sets the page's buttons, and the lines that read its rows into R and Python.
func (p *dataPage) offerDownloads(r *request, workbook *worksheet.Workbook, needsToken bool) {
	sheet := p.Table.Sheet
	name := url.PathEscape(sheet.Table())
	if found, _ := workbook.Find(sheet.Table()); found != sheet {
		name = url.PathEscape(sheet.Product()) + "/" + name
	}
	addressOf := func(format *export.Format) string {
		return r.keep("/data/"+name+"."+format.Name, dataFilters...).With()
	}
	for _, format := range export.Formats {
		if format.MostRows == 0 || p.Total <= format.MostRows {
			p.Downloads = append(p.Downloads, dataLink{format.Title, addressOf(format)})
		}
	}
	origin := "http://" + r.Host
	if r.isSecure() {
		origin = "https://" + r.Host
	}
	address := strconv.Quote(origin + addressOf(export.CSV))
	p.R, p.Python = readInR(address, p.Table, needsToken), readInPython(address, p.Table, needsToken)
}

// The lines name the columns' types, and only an empty cell as missing. Left to
// guess, both readers take the code 007 for 7, and the code NA for a blank.

var readrTypes = map[export.Kind]string{
	export.Text: "c", export.Decimal: "d", export.Integer: "d", export.Time: "T", export.Date: "D", export.Boolean: "l",
}

func readInR(address string, table *export.Table, needsToken bool) string {
	var types strings.Builder
	for _, column := range table.Columns {
		types.WriteString(readrTypes[column.CellKind()])
	}
	if needsToken {
		address = fmt.Sprintf(`url(%s, headers = c(Authorization = paste("Bearer", Sys.getenv("NICL_TOKEN"))))`, address)
	}
	return fmt.Sprintf(`data <- readr::read_csv(%s, na = "", col_types = "%s")`, address, &types)
}

func readInPython(address string, table *export.Table, needsToken bool) string {
	var texts []string
	for i, column := range table.Columns {
		if column.CellKind() == export.Text {
			texts = append(texts, strconv.Itoa(i))
		}
	}
	imports := "pandas"
	if needsToken {
		imports, address = "os, pandas", address+`, storage_options={"Authorization": "Bearer " + os.environ["NICL_TOKEN"]}`
	}
	return fmt.Sprintf(`import %s; data = pandas.read_csv(%s, keep_default_na=False, na_values=[""], dtype=dict.fromkeys([%s], str))`,
		imports, address, strings.Join(texts, ","))
}
