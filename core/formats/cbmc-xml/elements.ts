import type { RecordedLocation } from '../../model/location';
import type { Site } from '../../model/steps';
import { fromBytes } from '../../model/text';
import { child, type XmlElement } from '../xml';

export const attribute = (element: XmlElement | undefined, name: string): string =>
  fromBytes(element?.attributes[name] ?? '');

export const childText = (element: XmlElement, name: string): string => fromBytes(child(element, name)?.text ?? '');

export function locationOf(element: XmlElement | undefined): RecordedLocation | undefined {
  const location = child(element, 'location');
  const [file, line] = [attribute(location, 'file'), Number(attribute(location, 'line'))];
  if (!file || !Number.isSafeInteger(line) || line < 1) return undefined;
  return {
    file,
    line,
    column: Number(attribute(location, 'column')) || undefined,
    function: attribute(location, 'function') || undefined,
    directory: attribute(location, 'working-directory') || undefined,
  };
}

export function siteOf(step: XmlElement): Site {
  const common = {
    thread: Number(attribute(step, 'thread')) || 0,
    hidden: attribute(step, 'hidden') === 'true',
    location: locationOf(step),
  };
  switch (step.name) {
    case 'assignment':
      return {
        ...common,
        kind: 'assignment',
        identifier: attribute(step, 'identifier'),
        baseName: attribute(step, 'base_name'),
        isParameter: attribute(step, 'assignment_type') === 'actual_parameter',
        type: childText(step, 'full_lhs_type') || undefined,
      };
    case 'function_call': {
      const callee = child(step, 'function');
      const [identifier, displayName] = [attribute(callee, 'identifier'), attribute(callee, 'display_name')];
      return { ...common, kind: 'call', callee: { identifier, displayName, location: locationOf(callee) } };
    }
    case 'function_return':
      return { ...common, kind: 'return' };
    case 'failure':
      return {
        ...common,
        kind: 'failure',
        property: attribute(step, 'property'),
        description: attribute(step, 'reason'),
      };
    default:
      return { ...common, kind: 'location' };
  }
}
