package locale

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/go-playground/locales"
	"github.com/go-playground/locales/ca"
	"github.com/go-playground/locales/cs"
	"github.com/go-playground/locales/da"
	"github.com/go-playground/locales/de"
	"github.com/go-playground/locales/de_AT"
	"github.com/go-playground/locales/el"
	"github.com/go-playground/locales/es"
	"github.com/go-playground/locales/et"
	"github.com/go-playground/locales/fi"
	"github.com/go-playground/locales/fr"
	"github.com/go-playground/locales/fr_CA"
	"github.com/go-playground/locales/hr"
	"github.com/go-playground/locales/hu"
	"github.com/go-playground/locales/is"
	"github.com/go-playground/locales/it"
	"github.com/go-playground/locales/ja"
	"github.com/go-playground/locales/ko"
	"github.com/go-playground/locales/lt"
	"github.com/go-playground/locales/lv"
	"github.com/go-playground/locales/nb"
	"github.com/go-playground/locales/nl"
	"github.com/go-playground/locales/pl"
	"github.com/go-playground/locales/pt"
	"github.com/go-playground/locales/ro"
	"github.com/go-playground/locales/ru"
	"github.com/go-playground/locales/sk"
	"github.com/go-playground/locales/sl"
	"github.com/go-playground/locales/sq"
	"github.com/go-playground/locales/sv"
	"github.com/go-playground/locales/tr"
	"github.com/go-playground/locales/uk"

	"github.com/niclstream/niclstream/nicl/internal/datepattern"
)

// calendars holds the languages with month and day names, and the regions whose names differ.
var calendars = map[string]func() locales.Translator{
	"ca": ca.New, "cs": cs.New, "da": da.New, "de": de.New, "de-AT": de_AT.New, "el": el.New, "es": es.New, "et": et.New,
	"fi": fi.New, "fr": fr.New, "fr-CA": fr_CA.New, "hr": hr.New, "hu": hu.New, "is": is.New, "it": it.New, "ja": ja.New,
	"ko": ko.New, "lt": lt.New, "lv": lv.New, "nb": nb.New, "nl": nl.New, "pl": pl.New, "pt": pt.New, "ro": ro.New,
	"ru": ru.New, "sk": sk.New, "sl": sl.New, "sq": sq.New, "sv": sv.New, "tr": tr.New, "uk": uk.New, "no": nb.New,
}

// Names returns a locale's months and days; nil stands for English. AM and PM are the same in all.
func Names(name string) (*datepattern.Names, error) {
	tag, err := Parse(name)
	if err != nil {
		return nil, err
	}
	base, _, region := tag.Raw()
	calendar := calendars[base.String()+"-"+region.String()]
	if calendar == nil {
		calendar = calendars[base.String()]
	}
	switch {
	case calendar != nil:
		return namesOf(calendar()), nil
	case base.String() == "en":
		return nil, nil
	}
	known := strings.Join(slices.Sorted(maps.Keys(calendars)), ", ")
	return nil, fmt.Errorf("there are no month names for %q; there are for en, %s", name, known)
}

func namesOf(calendar locales.Translator) *datepattern.Names {
	names := &datepattern.Names{AM: "AM", PM: "PM"}
	for i := range names.Months {
		month := time.Month(i + 1)
		names.Months[i], names.ShortMonths[i] = calendar.MonthWide(month), calendar.MonthAbbreviated(month)
	}
	for i := range names.Days {
		day := time.Weekday(i)
		names.Days[i], names.ShortDays[i] = calendar.WeekdayWide(day), calendar.WeekdayAbbreviated(day)
	}
	return names
}
