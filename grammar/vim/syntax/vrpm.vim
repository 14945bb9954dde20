" Highlights vrpmc's models. No word is reserved, so a keyword is matched only where it can be one.

if exists('b:current_syntax')
  finish
endif

let s:statements = 'table param let assert graph paths resource stock exact source sink vertex arc require maps packs'
      \ . ' var mapped packing minimize maximize constraint branch span wait start stop delay recharge'
let s:controls = 'for if else'
let s:clauses = 'at by per then priority of costing taking along'
let s:operators = 'and or not in div mod'

function! s:AnyOf(words) abort
  return '<%(' . join(split(a:words), '|') . ')>'
endfunction

" Where patterns start at one place, the last wins.
syntax match vrpmOperator /\v[-+*\/<>=]|!\=|\.\./
syntax match vrpmNumber /\v<\d+%(\.\d+)?%([eE][-+]?\d+)?/
syntax match vrpmConstant /\v<%(inf|true|false|vertices|cost)>/
syntax match vrpmType /\v%(:\s*)@8<=<%(int|real|bool|text)>/
syntax match vrpmFunction /\v<\K\k*\ze\(/
execute 'syntax match vrpmStatement /\v%(%(^|[;{}]|<%(source|sink|mapped|exact))\s*)@80<='
      \ . s:AnyOf(s:statements) . '%(\(|\s*%([:.,}[]|[-+]?\=))@!/'
execute 'syntax match vrpmControl /\v' . s:AnyOf(s:controls) . '/'
execute 'syntax match vrpmWordOperator /\v' . s:AnyOf(s:operators) . '/'
execute 'syntax match vrpmClause /\v%(%(\k|[])])\s+|^\s*)@80<=' . s:AnyOf(s:clauses)
      \ . '\ze\s+%([-+*\/<>=]+\s)@!\S/'
syntax match vrpmClause /\v%(<per\s+)@80<=<path>|%(<branch\s+)@80<=<%(together|consumption)>/
syntax match vrpmField /\v\.@1<!\.\K\k*/
syntax match vrpmEscape /\v\\%(u\x{4}|.)/ contained
syntax region vrpmText start=/"/ skip=/\\./ end=/"\|$/ contains=vrpmEscape
syntax match vrpmComment /#.*/ contains=@Spell

highlight default link vrpmStatement Statement
highlight default link vrpmControl Conditional
highlight default link vrpmClause Keyword
highlight default link vrpmWordOperator Keyword
highlight default link vrpmOperator Operator
highlight default link vrpmType Type
highlight default link vrpmConstant Constant
highlight default link vrpmFunction Function
highlight default link vrpmNumber Number
highlight default link vrpmText String
highlight default link vrpmEscape SpecialChar
highlight default link vrpmComment Comment

let b:current_syntax = 'vrpm'
