package web

import (
	"errors"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// The prefixes of a form's fields that hold a new cell, and the cell that the form was shown with.
const cellPrefix, wasPrefix = "cell.", "was."

// cellFields are those of a form that corrects cells.
var cellFields = []string{cellPrefix, wasPrefix, "alike", "value"}

// withForm adds a posted form's fields to the query. It refuses any but those named, since
// a mistyped filter would otherwise widen a change. A name that ends in a dot is a prefix.
func withForm(h handler, names ...string) handler {
	return func(w http.ResponseWriter, r *request) error {
		const formBytes = 4 << 20
		r.Body = http.MaxBytesReader(w, r.Body, formBytes)
		kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // An empty body needs none.
		if kind != "" && kind != "application/x-www-form-urlencoded" && kind != "multipart/form-data" {
			return refuse(http.StatusUnsupportedMediaType, "Send the fields as a form, as curl does with -d or -F.")
		}
		if err := errors.Join(r.ParseForm(), ignoreNotMultipart(r.ParseMultipartForm(formBytes))); err != nil {
			return refuse(http.StatusBadRequest, "The form can't be read (%v), so nothing was done.", err)
		}
		for name, values := range r.PostForm {
			if err := checkText("form", name+strings.Join(values, " ")); err != nil {
				return err
			}
			r.query[name] = values
		}
		for name := range r.query {
			isKnown := func(known string) bool {
				return name == known || strings.HasSuffix(known, ".") && strings.HasPrefix(name, known)
			}
			if !slices.ContainsFunc(names, isKnown) {
				return refuse(http.StatusBadRequest, "There is no field %q; the fields are %s.", clip(maxFieldBytes, name), strings.Join(names, ", "))
			}
		}
		return h(w, r)
	}
}

func ignoreNotMultipart(err error) error {
	if errors.Is(err, http.ErrNotMultipart) {
		return nil
	}
	return err
}

// flag returns a parameter that is true or false, and false if it is absent.
func (r *request) flag(name string) (bool, error) {
	set, err := strconv.ParseBool(r.query.Get(name))
	if err != nil && r.query.Has(name) {
		return false, refuse(http.StatusBadRequest, "The field %s must be true or false.", name)
	}
	return set, nil
}

// changedCells returns a form's cells by field. It leaves out those that are as the form was
// shown, so that an old page can't take back what someone else has corrected since.
func (r *request) changedCells() (map[string]string, error) {
	cells, given := map[string]string{}, false
	for name := range r.query {
		field, isCell := strings.CutPrefix(name, cellPrefix)
		isAsShown := r.query.Has(wasPrefix+field) && r.query.Get(wasPrefix+field) == r.query.Get(name)
		if given = given || isCell; isCell && !isAsShown {
			cells[field] = strings.ReplaceAll(r.query.Get(name), "\r\n", "\n")
		}
	}
	switch {
	case !given:
		return nil, refuse(http.StatusBadRequest, "No cell came. Give each as %sFIELD=CELL.", cellPrefix)
	case len(cells) == 0:
		return nil, refuse(http.StatusConflict, "No cell was changed, so nothing was corrected.")
	}
	return cells, nil
}

// alike returns the failure that a form with one cell wants mended wherever it is in the file.
func (r *request) alike(cells map[string]string) (like worksheet.Failure, wanted bool) {
	for field := range cells {
		like = worksheet.Failure{Field: field, Rule: r.query.Get("alike"), Value: r.query.Get("value")}
	}
	return like, len(cells) == 1 && like.Rule != ""
}

// here returns the address that a form on this page leads back to.
func (r *request) here() string {
	return address{r.URL.EscapedPath(), r.URL.Query()}.With("done", "", "sent", "", "tries", "")
}

// next returns the page that a form came from.
func (r *request) next() address {
	path, rawQuery, _ := strings.Cut(localAddress(r.query.Get("next")), "?")
	query, _ := url.ParseQuery(rawQuery) // What is malformed is left out.
	return address{path, query}
}
