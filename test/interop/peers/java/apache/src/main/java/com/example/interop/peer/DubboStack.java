package com.example.interop.peer;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.dubbo.common.Version;
import org.apache.dubbo.common.utils.NetUtils;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.ReferenceConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.service.EchoService;

/** Dubbo 2.7 and 3.x, through the API that they share. */
public final class DubboStack implements Stack {
  private final Map<Object, ProtocolConfig> protocols = new HashMap<>();
  private final Members members = new Members(this);

  public static void main(String[] args) throws Exception {
    Loopback.confine(NetUtils.class);
    // The default application also keeps Dubbo 3's threads alive when the last member leaves.
    DubboBootstrap bootstrap = DubboBootstrap.getInstance();
    if (!Boolean.getBoolean("peer.members")) standAlone(bootstrap);
    new Peer(new DubboStack()).serve();
  }

  private static void standAlone(DubboBootstrap bootstrap) throws IOException {
    ApplicationConfig application = new ApplicationConfig("java-peer");
    application.setQosEnable(false);
    // Dubbo 3 exports its metadata service even with no registry.
    application.setMetadataServicePort(Loopback.freePort("127.0.0.1"));
    bootstrap.application(application).registry(new RegistryConfig(RegistryConfig.NO_AVAILABLE));
  }

  @Override
  public Map<String, Peer.Command> commands(Journal journal) {
    Map<String, Peer.Command> commands = new HashMap<>(members.commands(journal));
    commands.putAll(new Generics().commands());
    return commands;
  }

  @Override
  public String version() {
    return Version.getVersion();
  }

  @Override
  public <T> void export(
      Class<T> type, T implementation, Map<String, Object> protocol, Map<String, Object> options) {
    ServiceConfig<T> service = new ServiceConfig<>();
    service.setInterface(type);
    service.setRef(implementation);
    service.setProtocol(protocols.computeIfAbsent(protocol.get("id"), id -> protocol(protocol)));
    Options.apply(service, options).export();
  }

  private static ProtocolConfig protocol(Map<String, Object> options) {
    ProtocolConfig protocol = Options.apply(new ProtocolConfig(), options);
    // Fills in the defaults, such as the serializations, as start-up does for a declared protocol.
    protocol.refresh();
    return protocol;
  }

  @Override
  public <T> T refer(Class<T> type, Map<String, Object> options) {
    ReferenceConfig<T> reference = new ReferenceConfig<>();
    reference.setInterface(type);
    Number member = (Number) options.remove("member");
    Options.apply(reference, options);
    if (member != null) members.attach(member.intValue(), reference);
    return reference.get();
  }

  @Override
  public Object echo(Object reference, Object value) {
    return ((EchoService) reference).$echo(value);
  }

  @Override
  public String requestAttachment(String name) {
    return RpcContext.getContext().getAttachment(name);
  }

  @Override
  public void attachToResponse(String name, String value) {
    RpcContext.getServerContext().setAttachment(name, value);
  }

  @Override
  public void attachToRequest(String name, String value) {
    RpcContext.getContext().setAttachment(name, value);
  }

  @Override
  public Map<String, String> responseAttachments() {
    return new HashMap<>(RpcContext.getServerContext().getAttachments());
  }
}
