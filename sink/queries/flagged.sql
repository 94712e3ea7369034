-- The condition that a row of nicl.record has a flag: an amendment, or a warning other
-- than that of an unknown column. internal/export/flags.go makes the flags themselves.
corrected is not null or waived is not null or warnings @? '$[*] ? (exists(@.field) && @.rule != "column")'
