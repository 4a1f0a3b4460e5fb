import {
  argumentOf,
  referenceTo,
  type RustType,
  standard,
  standardName,
  unknownType,
  withoutPointers,
} from './type-syntax';

// The results of the standard library's commonest methods. They matter where a trace cannot tell
// types apart: a `char` from an `i32`, and one enum without fields from another.

/** Stands for any iterator while types are worked out. No layout fits it. */
const iteratorOver = (item: RustType): RustType => standard('iterator', item);

/** What a `for` loop over a value gives. */
export function itemOf(iterated: RustType): RustType {
  const type = withoutPointers(iterated);
  if ('element' in type) return type.element;
  if (standardName(type) === 'Chars') return standard('char');
  return /^(iterator|Vec|VecDeque|Option|Range\w*|Iter|IterMut|IntoIter)$/.test(standardName(type))
    ? argumentOf(type)
    : unknownType;
}

const keepsType =
  /^(clone|to_owned|copied|cloned|min|max|clamp|abs|pow|as_ref|as_mut|take|or|filter|rev|skip|step_by|peekable|by_ref|to_ascii_\w+case|(wrapping|saturating)_\w+)$/;
const givesContent = /^(unwrap(_or\w*|_unchecked)?|expect|get|into_inner)$/;
const givesSomeItem = /^(next|next_back|last|first|nth|find|pop|pop_front|pop_back|get|get_mut|peek|min|max)$/;

/** @param written the first type argument, as in `parse::<u8>()` */
export function resultOfMethod(
  name: string,
  receiver: RustType,
  written: RustType | undefined,
  optionOf: (type: RustType) => RustType,
): RustType {
  const self = withoutPointers(receiver);
  const [owner, item] = [standardName(self), itemOf(self)];
  if (name === 'chars') return iteratorOver(standard('char'));
  if (name === 'char_indices') return iteratorOver({ kind: 'tuple', items: [standard('usize'), standard('char')] });
  if (name === 'enumerate') return iteratorOver({ kind: 'tuple', items: [standard('usize'), item] });
  if (/^(iter|iter_mut|into_iter|drain)$/.test(name)) return iteratorOver(item);
  if (/^(collect|sum|product)$/.test(name)) return written ?? unknownType;
  if (name === 'as_slice' || name === 'as_mut_slice') return referenceTo({ kind: 'slice', element: item });
  if (/^as_(mut_)?ptr$/.test(name))
    return { kind: 'pointer', style: name === 'as_ptr' ? '*const ' : '*mut ', target: item };
  if (receiver.kind === 'pointer' && receiver.style.startsWith('*') && /^(\w+_)?(add|sub|offset)$/.test(name))
    return receiver;
  if (/^(Option|Result|Cell)$/.test(owner) && givesContent.test(name)) return argumentOf(self);
  if (owner === 'Result' && /^(unwrap|expect)_err$/.test(name)) return argumentOf(self, 1);
  if (owner === 'Result' && /^(ok|err)$/.test(name)) return optionOf(argumentOf(self, name === 'ok' ? 0 : 1));
  if (owner === 'String' && name === 'pop') return optionOf(standard('char'));
  if (owner === 'Vec' && /^(swap_)?remove$/.test(name)) return item;
  if (owner !== 'Option' && item.kind !== 'unknown' && givesSomeItem.test(name)) return optionOf(item);
  if (name.startsWith('checked_')) return optionOf(self);
  return keepsType.test(name) ? self : unknownType;
}
