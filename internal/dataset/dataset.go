// Package dataset reads a workbook's dataset.yaml, which says what its data are,
// who made them, and how they may be used.
//
// The file stands in the workbook's folder, but is no part of its rules or its
// hash. So mending a title makes no revision, and outdates no record.
package dataset

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// FileName is the file's name in a workbook's folder.
const FileName = "dataset.yaml"

// A Dataset is the content of the file. Any part may be missing.
type Dataset struct {
	Title, Abstract string
	Keywords        []string
	Creators        []Party
	Contact         Party
	// Licence is an SPDX identifier such as CC0-1.0, or a web address.
	Licence string
}

// A Party is a person, an organization, or a person at one.
type Party struct {
	// Name is a person's. "Family, Given" tells the two apart.
	Name, Organization, Email string
	// ORCID is the identifier's address.
	ORCID string
}

// Names returns the parts of a person's name. A name without a comma is all family name.
func (p Party) Names() (given, family string) {
	family, given, _ = strings.Cut(p.Name, ",")
	if family = strings.TrimSpace(family); family == "" {
		return "", p.Name
	}
	return strings.TrimSpace(given), family
}

// LicenceIsAddress reports whether the licence is a web address, and not an identifier.
func (d Dataset) LicenceIsAddress() bool {
	return strings.HasPrefix(d.Licence, "https://") || strings.HasPrefix(d.Licence, "http://")
}

// Missing returns the keys that an archive expects, and that have no value.
func (d Dataset) Missing() (keys []string) {
	for _, part := range []struct {
		key     string
		missing bool
	}{
		{"title", d.Title == ""}, {"abstract", d.Abstract == ""}, {"creators", len(d.Creators) == 0},
		{"contact", d.Contact == Party{}}, {"licence", d.Licence == ""},
	} {
		if part.missing {
			keys = append(keys, part.key)
		}
	}
	return keys
}

// Read returns the content of the file in a folder, or nil if there is none.
func Read(dir string) ([]byte, error) { return ReadFS(os.DirFS(dir)) }

// ReadFS is Read for a folder that need not be on disk.
func ReadFS(folder fs.FS) ([]byte, error) {
	content, err := fs.ReadFile(folder, FileName)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return content, err
}

// LoadWorkbook is worksheet.Load for a folder, with the findings of its dataset.yaml too.
func LoadWorkbook(dir string) (*worksheet.Workbook, []worksheet.Finding, error) {
	return LoadWorkbookFS(os.DirFS(dir))
}

// LoadWorkbookFS is LoadWorkbook for a folder that need not be on disk.
func LoadWorkbookFS(folder fs.FS) (*worksheet.Workbook, []worksheet.Finding, error) {
	workbook, findings, err := worksheet.Load(folder)
	if err != nil {
		return nil, nil, err
	}
	content, err := ReadFS(folder)
	if err != nil {
		return nil, nil, err
	}
	if content == nil {
		if _, err := fs.Stat(folder, "dataset.yml"); err == nil {
			findings = append(findings, worksheet.Finding{File: "dataset.yml", Severity: worksheet.Warning, Message: "the file is ignored; name it " + FileName})
		}
		return workbook, findings, nil
	}
	_, own := Parse(content)
	for _, finding := range own {
		if finding.Severity == worksheet.Error {
			workbook = nil
		}
	}
	return workbook, append(findings, own...), nil
}
