package record

import "github.com/niclstream/niclstream/worksheet"

// Traits are the ways in which one format of record differs from another.
type Traits struct {
	// Name is the format in the header Nicl-Format, and Title in a sentence.
	Name, Title string
	// Versioned tells that the sender gives each record an ID, and each edit a
	// higher version. Two messages of one version are then copies, and the first
	// wins. Such records take no ID from key fields, and no upload replaces them.
	Versioned bool
	// Nested tells that a record may have child rows.
	Nested bool
}

var formats = [...]Traits{
	worksheet.Flat:    {Name: "flat", Title: "flat"},
	worksheet.Fulcrum: {Name: "fulcrum", Title: "Fulcrum", Versioned: true, Nested: true},
}

// TraitsOf returns a format's traits. An unknown format counts as flat.
func TraitsOf(format worksheet.Format) *Traits {
	if int(format) >= len(formats) {
		return &formats[worksheet.Flat]
	}
	return &formats[format]
}

// FormatNamed returns the format that has a name.
func FormatNamed(name string) (format worksheet.Format, found bool) {
	for i := range formats {
		if formats[i].Name == name {
			return worksheet.Format(i), true
		}
	}
	return worksheet.Flat, false
}

// FormatNames lists the names of all formats.
func FormatNames() (names []string) {
	for i := range formats {
		names = append(names, formats[i].Name)
	}
	return names
}
