// The yardstick for reading a trace: a pass of the XML parser that does nothing with what it finds.
import { createReadStream } from 'node:fs';
import { SaxesParser } from 'saxes';

const parser = new SaxesParser();
for await (const chunk of createReadStream(process.argv[2] ?? '', 'utf8')) parser.write(chunk);
parser.close();
