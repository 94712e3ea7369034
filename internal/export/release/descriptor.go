package release

import (
	"cmp"
	"encoding/json"
	"io"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/worksheet"
)

// The types of this file are those of Data Package 2.0 and its Table Schema.

type descriptor struct {
	Schema       string        `json:"$schema"`
	Name         string        `json:"name"`
	Title        string        `json:"title"`
	Description  string        `json:"description,omitempty"`
	Version      string        `json:"version"`
	Created      time.Time     `json:"created"`
	Keywords     []string      `json:"keywords,omitempty"`
	Contributors []contributor `json:"contributors,omitempty"`
	Licenses     []license     `json:"licenses,omitempty"`
	Resources    []resource    `json:"resources"`
}

type contributor struct {
	Title        string   `json:"title"`
	Organization string   `json:"organization,omitempty"`
	Email        string   `json:"email,omitempty"`
	Path         string   `json:"path,omitempty"`
	Roles        []string `json:"roles"`
}

type license struct {
	Name string `json:"name,omitempty"`
	Path string `json:"path,omitempty"`
}

type resource struct {
	Name      string      `json:"name"`
	Type      string      `json:"type"`
	Title     string      `json:"title"`
	Path      string      `json:"path"`
	Format    string      `json:"format"`
	MediaType string      `json:"mediatype"`
	Encoding  string      `json:"encoding"`
	Bytes     int64       `json:"bytes"`
	Hash      string      `json:"hash"`
	Dialect   dialect     `json:"dialect"`
	Schema    tableSchema `json:"schema"`
}

type dialect struct {
	LineTerminator string `json:"lineTerminator"`
}

type tableSchema struct {
	Fields        []schemaField `json:"fields"`
	MissingValues []string      `json:"missingValues"`
	PrimaryKey    []string      `json:"primaryKey"`
	UniqueKeys    [][]string    `json:"uniqueKeys,omitempty"`
}

type schemaField struct {
	Name        string      `json:"name"`
	Type        export.Kind `json:"type"`
	Description string      `json:"description,omitempty"`
	Constraints struct {
		Enum []string `json:"enum,omitempty"`
	} `json:"constraints,omitzero"`

	// The standard allows these keys, and does not define them.
	Unit      string      `json:"unit,omitempty"`
	Codes     []string    `json:"codes,omitempty"`
	Delimiter string      `json:"delimiter,omitempty"`
	ItemType  export.Kind `json:"itemType,omitempty"`
}

func (b *builder) writeDescriptor(w io.Writer) error {
	d := descriptor{
		Schema: "https://datapackage.org/profiles/2.0/datapackage.json", Name: strings.ToLower(b.Name), Title: b.title(),
		Description: b.about.Abstract, Version: b.Name, Created: b.Created.Truncate(time.Second), Keywords: b.about.Keywords,
	}
	credit := func(p dataset.Party, role string) {
		if p != (dataset.Party{}) {
			d.Contributors = append(d.Contributors, contributor{cmp.Or(p.Name, p.Organization), p.Organization, p.Email, p.ORCID, []string{role}})
		}
	}
	for _, creator := range b.about.Creators {
		credit(creator, "creator")
	}
	credit(b.about.Contact, "contact")
	if b.about.LicenceIsAddress() {
		d.Licenses = []license{{Path: b.about.Licence}}
	} else if b.about.Licence != "" {
		d.Licenses = []license{{Name: b.about.Licence}}
	}
	for _, t := range b.tables {
		d.Resources = append(d.Resources, resource{
			Name: strings.ToLower(t.Name), Type: "table", Title: t.Layout.Sheet.String(), Path: t.Path, Format: "csv", MediaType: "text/csv",
			Encoding: "utf-8", Bytes: t.File.Bytes, Hash: "sha256:" + t.File.SHA256, Dialect: dialect{"\n"}, Schema: t.schema(),
		})
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(d)
}

func (t *dataTable) schema() tableSchema {
	s := tableSchema{MissingValues: []string{""}, PrimaryKey: []string{t.Columns[0].Header}}
	var key []string
	for _, c := range t.Columns {
		field := schemaField{Name: c.Header, Type: c.CellKind(), Description: c.Description, Unit: c.Units}
		if c.IsClosed() {
			field.Constraints.Enum = c.Cells
		} else {
			field.Codes = c.Cells
		}
		if c.List {
			field.Delimiter, field.ItemType = export.ListSeparator, c.Kind
		}
		if s.Fields = append(s.Fields, field); c.Roles.Has(worksheet.RoleKey) {
			key = append(key, c.Header)
		}
	}
	// A Fulcrum record has an ID of its own, so two may have the same key fields.
	if key != nil && t.Layout.Sheet.FulcrumForm() == "" {
		s.UniqueKeys = [][]string{key}
	}
	return s
}
