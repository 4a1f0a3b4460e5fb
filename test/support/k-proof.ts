import { writeFiles } from './files';

// K cannot be installed for the tests, so these files are built by hand, after pyk's formats and KMIR's labels.

export const apply = (name, ...args) => ({
  node: 'KApply',
  label: { node: 'KLabel', name, params: [] },
  args: args.map(term),
});
export const variable = (name) => ({ node: 'KVariable', name });
const term = (one) => (typeof one === 'object' ? one : { node: 'KToken', token: String(one) });
export const holds = (condition) => apply('#Equals', true, condition);
const list = (...items) => items.reduce((all, item) => apply('_List_', all, apply('ListItem', item)), apply('.List'));
const [ty, span] = ['ty', 'span'].map((name) => (id) => apply(name, id));
const typed = (value, type) => apply('typedValue', value, ty(type), apply('Mutability::Not'));
const unset = (type) => apply('newLocal', ty(type), apply('Mutability::Mut'));
const byte = (value) => apply('Value::Integer', value, 8, false);
const terminator = (kind, id) => apply('terminator(_,_)_BODY_Terminator_TerminatorKind_Span', kind, span(id));
const block = (id) => apply('someBasicBlockIdx', apply('basicBlockIdx', id));
const saved = (caller, target, locals) =>
  apply(
    'StackFrame(_,_,_,_,_)_KMIR-CONFIGURATION_StackFrame_Ty',
    ty(caller),
    apply('place'),
    target,
    apply('unwind'),
    list(...locals),
  );

export const source = `struct Fee(u8, bool);

fn twice(n: u8) -> u8 {
    n + n
}

fn pay(amount: u8) {
    let fee = Fee(3, true);
    let shared = &fee;
    if amount > 9 {
        twice(amount);
    } else {
        assert!(amount != 7);
    }
}
`;

const [u8, unit, fee, reference, bool] = [1, 2, 3, 4, 5];
const [twice, pay] = [20, -2];
const named = (name, local, argument) => ({
  name,
  value: { Place: { local, projection: [] } },
  argument_index: argument,
});
const item = (name, line, locals, names, blocks = []) => ({
  symbol_name: `_ZN${name}`,
  mono_item_kind: {
    MonoItemFn: {
      name,
      body: { span: line, locals: locals.map((type) => ({ ty: type })), var_debug_info: names, blocks },
    },
  },
});

/** The id of each span is its line. */
const smir = {
  functions: [[twice, { NormalSym: '_ZNtwice' }]],
  items: [
    item('twice', 3, [u8, u8], [named('n', 1, 1)]),
    item(
      'pay',
      7,
      [unit, u8, fee, reference],
      [named('amount', 1, 1), named('fee', 2), named('shared', 3)],
      [{ terminator: { kind: { Call: { target: 2 } }, span: 11 } }],
    ),
  ],
  types: [
    [u8, { PrimitiveType: { Uint: 'U8' } }],
    [bool, { PrimitiveType: 'Bool' }],
    [fee, { StructType: { name: 'Fee', fields: [u8, bool] } }],
    [reference, { RefType: { pointee_type: fee } }],
  ],
  allocs: [
    { alloc_id: 0, global_alloc: { Memory: { bytes: [...Buffer.from('assertion failed: <b>amount</b> != 7')] } } },
  ],
  spans: [
    [0, ['rustlib/src/rust/library/std/src/rt.rs', 194, 1, 194, 2]],
    ...[3, 4, 7, 10, 11, 13].map((line) => [line, ['pay.rs', line, 1, line, 2]]),
  ],
};

const amount = variable('ARG_UINT1');
const ofPay = [
  unset(unit),
  typed(byte(amount), u8),
  typed(apply('Value::Aggregate', apply('variantIdx', 0), list(byte(3), apply('Value::BoolVal', true))), fee),
  typed(
    apply(
      'Value::Reference',
      0,
      apply('place', apply('local', 2), apply('ProjectionElems::empty')),
      apply('Mutability::Not'),
      apply('Metadata', apply('noMetadataSize'), 0, apply('noMetadataSize')),
    ),
    reference,
  ),
];
const startUp = saved(-1, apply('noBasicBlockIdx'), []);
const targets = apply('switchTargets(_,_)_BODY_SwitchTargets_Branches_BasicBlockIdx', apply('basicBlockIdx', 1));
const overflow = apply('AssertMessage::Overflow', apply('BinOp::Add'), apply('Operand::Copy'), apply('Operand::Copy'));

function state(k, { currentFunc = pay, locals = ofPay, stack = [startUp], target = apply('noBasicBlockIdx') } = {}) {
  const body = [
    terminator(apply('TerminatorKind::SwitchInt', targets), 10),
    terminator(apply('TerminatorKind::Assert', overflow), 4),
  ];
  const cells = {
    k: { node: 'KSequence', items: [k] },
    currentFunc: ty(currentFunc),
    currentBody: list(...body),
    caller: ty(pay),
    target,
    locals: list(...locals),
    stack: list(...stack),
  };
  const config = apply(
    '<generatedTop>',
    ...Object.entries(cells).map(([name, content]) => apply(`<${name}>`, content)),
  );
  return { cterm: { config, constraints: [holds(apply('_<=Int_', amount, 255))] } };
}

const inCallee = { stack: [saved(-1, apply('noBasicBlockIdx'), ofPay), startUp], target: block(2) };
const branching = state(apply('#selectBlock(_,_)_KMIR-CONTROL-FLOW_KItem_SwitchTargets_Evaluation', targets, amount));
const panic = apply(
  'MonoItemKind::MonoItemFn',
  apply('symbol(_)_LIB_Symbol_String', '"_ZN4core9panicking5panic17h0123456789abcdefE"'),
  span(0),
);
const nodes = {
  1: state(
    apply(
      '#execTerminator(_)_KMIR-CONTROL-FLOW_KItem_Terminator',
      terminator(apply('TerminatorKind::Call', ty(pay)), 0),
    ),
    { locals: ofPay.slice(0, 2), stack: [] },
  ),
  2: state(apply('#EndProgram_KMIR-CONTROL-FLOW_KItem')),
  3: branching,
  4: branching,
  5: branching,
  6: state(
    apply(
      '#ProgramError(_)_KMIR-CONTROL-FLOW_KItem_MIRError',
      apply('AssertError(_)_KMIR-CONTROL-FLOW_MIRError_AssertMessage', overflow),
    ),
    { ...inCallee, currentFunc: twice, locals: [unset(u8), typed(byte(amount), u8)] },
  ),
  7: state(
    apply(
      '#setUpCalleeData(_,_,_)_KMIR-CONTROL-FLOW_KItem_MonoItemKind_Operands_Span',
      panic,
      apply('allocId', 0),
      span(13),
    ),
    { ...inCallee, currentFunc: 99 },
  ),
  8: state(apply('#EndProgram_KMIR-CONTROL-FLOW_KItem')),
};

const arm = (target, condition) => ({ target, csubst: { subst: {}, constraints: [holds(condition)] } });
const [isLarge, isSeven] = [apply('_>Int_', amount, 9), apply('_==Int_', amount, 7)];

/** The files of a proof of `pay` with two failing leaves and one path that passes. */
export function proofFiles(folder, { proof = {}, graph = {} } = {}) {
  const files = {
    'proof.json': {
      id: folder.replace(/.*\//, ''),
      type: 'APRProof',
      init: 1,
      target: 2,
      terminal: [2, 8],
      admitted: false,
      ...proof,
    },
    'kcfg/kcfg.json': {
      nodes: Object.keys(nodes).map(Number),
      edges: [
        { source: 1, target: 3, depth: 44 },
        { source: 4, target: 6, depth: 21 },
      ],
      splits: [
        { source: 3, targets: [arm(4, isLarge), arm(5, apply('notBool_', isLarge))] },
        { source: 5, targets: [arm(7, isSeven), arm(8, apply('notBool_', isSeven))] },
      ],
      covers: [{ source: 8, target: 2 }],
      stuck: [6, 7],
      vacuous: [],
      ...graph,
    },
    'smir.json': smir,
    ...Object.fromEntries(Object.entries(nodes).map(([id, node]) => [`kcfg/nodes/${id}.json`, node])),
  };
  return Object.fromEntries(Object.entries(files).map(([name, json]) => [`${folder}/${name}`, JSON.stringify(json)]));
}

export const summary = (id, status, more = '') =>
  `APRProof: ${id}\n    status: ProofStatus.${status}\n    admitted: False\n${more}    nodes: 8\nSubproofs: 0\n`;

/**
 * Puts a stand-in for `kmir` or `kompass` into `bin`. It logs its arguments, refuses to resume, and copies `next/proof`.
 * It then prints `next/said`, and ends with code 1 as both do on any outcome but a pass.
 */
export function standIn(folder, program, files = {}) {
  return writeFiles(folder, {
    [`bin/${program}`]: `#!/bin/sh
[ "$1" = --version ] && exit 2
echo "$@" >> '${folder}/calls'
[ "$1" = build ] && exit 0
while [ "$1" != --proof-dir ]; do shift; done
[ -e "$2" ] && echo 'it would resume' >&2 && exit 1
mkdir "$2" && cp -r '${folder}/next/pay.pay' "$2"
cat '${folder}/next/said'
echo 'ValueError: no such symbol' >&2
exit 1
`,
    ...proofFiles('next/pay.pay'),
    'next/said': summary('pay.pay', 'FAILED'),
    ...files,
  });
}
