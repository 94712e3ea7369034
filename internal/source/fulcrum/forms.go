package fulcrum

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/importer"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// ErrNoForms says that there is no form to save.
var ErrNoForms = errors.New("no worksheet has a fulcrumForm")

// SaveForms saves the definitions of forms into a workbook folder, and tells of
// each. Without IDs it saves the forms that the workbook names. A form that is
// not found is an error, but the others are still saved.
func SaveForms(ctx context.Context, api *fulcrumapi.Client, log *slog.Logger, dir string, ids []string, tell func(SavedForm)) (err error) {
	if len(ids) == 0 {
		if ids, err = namedForms(dir); err != nil {
			return err
		}
	}
	if len(ids) == 0 {
		return ErrNoForms
	}
	var missing []error
	for _, id := range ids {
		saved, err := saveForm(ctx, api, log, dir, id)
		switch {
		case errors.Is(err, fulcrumapi.ErrNotFound):
			missing = append(missing, err)
		case err != nil:
			return fmt.Errorf("form %s: %w", id, err)
		default:
			tell(saved)
		}
	}
	return errors.Join(missing...)
}

// namedForms returns the forms in the fulcrumForm column of a workbook folder.
// It does not compile the workbook, which may have errors until they are saved.
func namedForms(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		if !slices.Contains([]string{".csv", ".tsv", ".xlsx", ".xls", ".ods"}, filepath.Ext(name)) || strings.IndexAny(name, ".~") == 0 || entry.IsDir() {
			continue
		}
		found, err := formsInFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		ids = append(ids, found...)
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

func formsInFile(path string) (ids []string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	sheets, err := tabular.Sheets(path, bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	if len(sheets) == 0 {
		sheets = []string{""}
	}
	for _, sheet := range sheets {
		reader, err := tabular.FromBytes(path, data, tabular.Options{Sheet: sheet, Expect: []string{"table", "fieldName", "dataType"}})
		if err != nil {
			return nil, err
		}
		found, err := formsInSheet(reader)
		if err != nil {
			return nil, err
		}
		ids = append(ids, found...)
	}
	return ids, nil
}

func formsInSheet(reader *tabular.Reader) (ids []string, err error) {
	column := slices.IndexFunc(reader.Header(), func(name string) bool { return tabular.Fold(name) == tabular.Fold("fulcrumForm") })
	for column >= 0 {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if id := tabular.Trim(row.Cells[column]); id != "" && id != "NA" {
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// A SavedForm tells where a definition went.
type SavedForm struct {
	Name, Path string
	Changed    bool
}

// saveForm saves a form's definition into a workbook folder, in the file that
// already holds that form if there is one, and its shared choice lists below it.
func saveForm(ctx context.Context, api *fulcrumapi.Client, log *slog.Logger, dir, id string) (SavedForm, error) {
	form, body, err := api.Form(ctx, id)
	if err != nil {
		return SavedForm{}, err
	}
	if !strings.EqualFold(form.ID, id) {
		return SavedForm{}, fmt.Errorf("the server sent form %.80q instead", form.ID)
	}
	folder := filepath.Join(dir, "forms")
	for _, list := range choiceLists(form.Elements) {
		choices, err := api.ChoiceList(ctx, list)
		if err != nil { // only `nicl import` reads them, and it says what it lacks
			log.Warn("can't fetch a choice list", "form", id, "list", list, "error", err)
			continue
		}
		if _, err := saveJSON(filepath.Join(folder, importer.ChoiceListFolder, list+".json"), choices); err != nil {
			return SavedForm{}, err
		}
	}
	saved := SavedForm{Name: form.Name, Path: formPath(folder, form.ID)}
	saved.Changed, err = saveJSON(saved.Path, body)
	return saved, err
}

func choiceLists(elements []fulcrumjson.Element) (ids []string) {
	for _, element := range elements {
		if ids = append(ids, choiceLists(element.Elements)...); element.ChoiceListID != "" {
			ids = append(ids, element.ChoiceListID)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func formPath(folder, id string) string {
	names, _ := fs.Glob(os.DirFS(folder), "*.json") // the pattern is valid
	for _, name := range names {
		path := filepath.Join(folder, name)
		if data, err := os.ReadFile(path); err == nil {
			if form, err := fulcrumjson.ParseForm(data); err == nil && strings.EqualFold(form.ID, id) {
				return path
			}
		}
	}
	return filepath.Join(folder, id+".json")
}

// saveJSON writes indented JSON, which version control can compare.
func saveJSON(path string, data []byte) (changed bool, err error) {
	var indented bytes.Buffer
	if err := json.Indent(&indented, bytes.TrimSpace(data), "", "  "); err != nil {
		return false, err
	}
	indented.WriteByte('\n')
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, indented.Bytes()) {
		return false, nil
	}
	return true, importer.WriteFile(path, indented.Bytes())
}
