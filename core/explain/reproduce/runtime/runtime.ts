// The C that each test is linked with.
import { invalidAddress, largestRealObject, type Recipe } from '../../../model/native-test';
import checks from './checks.c';
import choices from './choices.c';
import library from './library.c';
import main from './main.c';
import objects from './objects.c';
import primitives from './primitives.c';
import reports from './reports.c';
import tables from './tables.h';
import header from './test.h';
import vast from './vast.c';

const marked = (text: string): string => `# 1 "<proofscope>"\n${text}`;

export const unitHeader = marked(header);

/** The primitives of CBMC's that a test has. */
export const providedNames = new Set(header.match(/\b__CPROVER_\w+/g));

const includes = 'errno pthread stdarg stddef stdint stdio stdlib string sys/mman unistd sanitizer/asan_interface';

/** @param test the text of a test, which has the tables */
export function runtimeFor(test: string, { checksLeaks, checks: own, hasVastObjects }: Recipe): string {
  const settings = {
    PROOFSCOPE_TABLES: 1,
    INVALID: `((uintptr_t)${invalidAddress})`,
    LARGEST_REAL: largestRealObject,
    LARGEST_STACK: 2 * largestRealObject,
    HAS_VAST_OBJECTS: Number(hasVastObjects),
    CHECKS_LEAKS: Number(checksLeaks),
    CHECKS_WRITES: Number(Object.values(own).flat().includes('assigns')),
  };
  return [
    ...includes.split(' ').map((name) => `#include <${name}.h>`),
    ...Object.entries(settings).map(([name, value]) => `#define ${name} ${value}`),
    ...[header, tables, test, reports, vast, objects, primitives, choices, checks, library, main].map(marked),
  ].join('\n');
}
