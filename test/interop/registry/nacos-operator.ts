/** Writes a config as an operator would, through HTTP v1. Undefined deletes it. */
export async function setNacosConfig(
  url: string,
  dataId: string,
  group: string,
  content: string | undefined,
): Promise<void> {
  const query = new URLSearchParams({ dataId, group, ...(content && { content }) });
  const method = content === undefined ? 'DELETE' : 'POST';
  const reply = await fetch(`${url}/v1/cs/configs?${query}`, { method });
  expect(await reply.text()).toBe('true');
}
